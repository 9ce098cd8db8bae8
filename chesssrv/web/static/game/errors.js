// An action's error, which goes as soon as that action succeeds.

import { byId } from "../dom.js";
import { toast } from "../notices.js";

let latest = {};

// Without an error, this reports a success.
export function report(action, error) {
  if (error) {
    latest = { action, error };
    toast(error);
  } else if (latest.action === action && byId("toast").textContent === latest.error) {
    toast("");
  }
}
