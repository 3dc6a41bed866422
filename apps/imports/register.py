"""Finds the units, components and types that a file names, and creates them if asked to."""

import unicodedata
from collections import defaultdict
from typing import TypeVar

from django.core.exceptions import ValidationError

from apps.assets.models import Component, ComponentType, Unit
from apps.assets.models.components import PATH_SEPARATOR
from apps.core import services
from apps.core.models import Plant, Record, User
from plantrel.engine.errors import DataError

R = TypeVar("R", bound=Record)


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class AssetRegister:
    def __init__(self, plant: Plant, actor: User | None, *, may_create: bool, note: str) -> None:
        self.plant, self.actor, self.may_create, self.note = plant, actor, may_create, note
        self.created: list[Record] = []
        self._units = {_key(unit.name): unit for unit in plant.units.all()}
        self._types = {_key(kind.name): kind for kind in plant.component_types.all()}
        self._by_path: dict[tuple[int, str], Component] = {}
        self._by_name_or_tag: dict[tuple[int, str], list[Component]] = defaultdict(list)
        for component in Component.objects.filter(unit__plant=plant).select_related("unit__plant"):
            self.remember(component)

    def unit(self, name: str) -> Unit:
        if _key(name) not in self._units:
            self._require_creation(f"{self.plant} has no unit “{name}”")
            self._units[_key(name)] = self._create(Unit(plant=self.plant, name=name))
        return self._units[_key(name)]

    def component_type(self, name: str) -> ComponentType:
        if _key(name) not in self._types:
            self._require_creation(f"{self.plant} has no component type “{name}”")
            self._types[_key(name)] = self._create(ComponentType(plant=self.plant, name=name))
        return self._types[_key(name)]

    def component(self, unit: Unit, text: str) -> Component:
        """By its path, or by a name or tag that only one component of the unit has."""
        names = [name.strip() for name in text.split(PATH_SEPARATOR.strip())]
        if found := self._by_path.get((unit.pk, _key(PATH_SEPARATOR.join(names)))):
            return found
        matches = self._by_name_or_tag[unit.pk, _key(text)]
        if len(matches) > 1:
            raise DataError(f"“{text}” could be {' or '.join(f'“{match}”' for match in matches)}; give the whole path")
        if matches:
            return matches[0]
        self._require_creation(f"{unit} has no component “{text}”")
        parent = self.component(unit, PATH_SEPARATOR.join(names[:-1])) if len(names) > 1 else None
        if parent and (found := self._by_path.get((unit.pk, _key(parent.path + PATH_SEPARATOR + names[-1])))):
            return found
        component = Component(unit=unit, parent=parent, name=names[-1], type=self.component_type(names[-1]))
        self.remember(self._create(component))
        return component

    def remember(self, component: Component) -> None:
        self._by_path[component.unit_id, _key(component.path)] = component
        for label in {_key(component.name), _key(component.tag)} - {""}:
            self._by_name_or_tag[component.unit_id, label].append(component)

    def _require_creation(self, problem: str) -> None:
        if not self.may_create:
            raise DataError(f"{problem}; add it first, or have the import create missing assets")

    def _create(self, record: R) -> R:
        try:
            self.created.append(services.save_record(self.actor, record, self.note))
        except ValidationError as error:
            raise DataError(
                f"a {record._meta.verbose_name} cannot have this name: {' '.join(error.messages)}"
            ) from None
        return record
