"""The page of one step of an order."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.core import clock
from apps.core.errors import Refusal
from apps.core.fields import DayField, MoneyField, TypedNumber
from apps.core.forms import show_errors
from apps.core.requests import user_of
from apps.procurement.catalogue import ORDERS
from apps.procurement.models import Order
from apps.procurement.ordering import expected_delivery, require_step, take_step

STEP_WORDS = {
    "approve": ("Approve", "It can then be placed with the supplier."),
    "place": (
        "Mark as ordered",
        "Plans count on it from now on. A set that is waiting for this repair is recorded as sent.",
    ),
    "receive": ("Receive", "What has arrived goes into stock."),
    "cancel": ("Cancel the order", "Plans will no longer count on it."),
    "back": ("Take back the last step", "The set or movement that the step recorded is deleted with it."),
}


def _fields(order: Order, step: str) -> dict[str, forms.Field]:
    today, repair = clock.today(order.zone), order.kind == Order.Kind.REPAIR
    optional: dict[str, Any] = {"required": False}
    if step == "place":
        usual = expected_delivery(order, today)
        return {
            "ordered_on": DayField(initial=today),
            "due_on": DayField(
                label="Delivery due",
                required=not usual,
                help_text=f"Empty: by the usual time, which from today is {usual}." * bool(usual),
            ),
            "cost": MoneyField(
                label=f"Cost ({order.currency})", **optional, initial=order.cost, max_digits=15, decimal_places=2
            ),
            "supplier": forms.CharField(**optional, initial=order.supplier or order.shop),
            "number": forms.CharField(
                label="Order number", **optional, initial=order.number, help_text="In the purchasing system."
            ),
        }
    if step != "receive":
        return {}
    fields: dict[str, forms.Field] = {"received_on": DayField(initial=today)}
    if repair:
        fields["lost_pieces"] = TypedNumber(label="Pieces lost in the repair", **optional, min_value=0)
    elif order.kind == Order.Kind.SET:
        fields["serial"] = forms.CharField(label="Serial number", initial=order.serial)
    label = "Which pieces were lost" if repair else "Serial numbers of the pieces"
    return fields | {"piece_serials": forms.CharField(label=label, **optional, widget=forms.Textarea({"rows": 2}))}


def step_page(request: HttpRequest, pk: str, step: str) -> HttpResponse:
    user = user_of(request)
    order = get_object_or_404(ORDERS.rows(user), pk=pk)
    form = forms.Form(request.POST if request.method == "POST" else None)
    try:
        require_step(user, order, step)
        form.fields = {
            "version": forms.IntegerField(initial=order.version, widget=forms.HiddenInput),
            **_fields(order, step),
        }
        if form.is_valid():
            details = dict(form.cleaned_data)
            order.version = details.pop("version")
            messages.success(request, f"{take_step(user, order, step, **details)} is now {order.state}.")
            return redirect(order)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(order)
    except ValidationError as error:
        show_errors(form, error)
        order.refresh_from_db()
    context = {
        "resource": ORDERS,
        "record": order,
        "form": form,
        "back": order.get_absolute_url(),
        "words": STEP_WORDS[step],
    }
    return render(request, "procurement/order_step.html", context, status=400 if form.is_bound else 200)
