/* The bus messages of radiotelex. proto/openapi.yaml describes the views and the members. */
#pragma once

/* ---- nbdp ---- */

/* Commands: {} and {changes} -> a view of the terminal. */
#define BUS_TELEX_GET "telex.get"
#define BUS_TELEX_SET "telex.set"
/* Command: page -> {calls: [view]}, newest first. */
#define BUS_TELEX_LIST "telex.list"
/* Command: {changes: {to, text, mode, keep_open}} -> a view of the call, with its transcript. */
#define BUS_TELEX_CALL "telex.call"
/* Command: {id, changes: {text}} -> the same view. */
#define BUS_TELEX_TEXT "telex.text"
/* Commands: {id} -> the same view. */
#define BUS_TELEX_SHOW "telex.show"
#define BUS_TELEX_OVER "telex.over"
#define BUS_TELEX_BREAK_IN "telex.break_in"
#define BUS_TELEX_WHO_ARE_YOU "telex.who_are_you"
#define BUS_TELEX_END "telex.end"
#define BUS_TELEX_ABORT "telex.abort"
#define BUS_TELEX_READ "telex.read"

/* ---- seasim ---- */

/* Commands: {} and {changes: {text, keep_open}} -> a view of the simulated ship. */
#define BUS_SHIP_GET "ship.get"
#define BUS_SHIP_CALL "ship.call"
