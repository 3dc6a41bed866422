import { Refusal } from "./dom.js";

export class Conflict extends Refusal {}

const messagesIn = (answer) =>
  answer && typeof answer === "object" ? Object.values(answer).flatMap(messagesIn) : [answer];

// With a body it posts. The token is read each time, because logging in again in another tab replaces it.
export async function call(url, body) {
  const headers = {
    "Content-Type": "application/json",
    "X-CSRFToken": /(?:^|; )csrftoken=([^;]*)/.exec(document.cookie)?.[1],
  };
  const response = await fetch(url, body && { method: "POST", headers, body: JSON.stringify(body) }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) return answer;
  if (response?.status === 401)
    throw new Refusal("You have been logged out. Log in again in another tab; your changes stay here.");
  if (response?.status === 404)
    throw new Refusal("This tree has been deleted, or you may no longer see it. Export this draft to keep your work.");
  if (!answer) throw new Refusal("The server did not answer. Your changes stay here; try again.");
  if (response.status === 409) throw Object.assign(new Conflict(answer.detail), { answer });
  throw new Refusal(messagesIn(answer).join(" "));
}
