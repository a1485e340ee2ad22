/* A request's JSON body, read against a table of its members. */
#pragma once

#include "services/api/exchange.h"

typedef struct {
    const char *name;
    json_type type; /* JSON_STRING, JSON_ARRAY, or JSON_TRUE for true or false */
} form_member;

/* The body without its null members. If it has a member that is not in the table, which is ended by
 * {0}, or one of another type, this responds with the refusal and returns NULL. */
json_t *form_read(exchange *asked, const form_member *members);

/* Ends the transaction that a handler began: commits it if `ok`. Returns whether the change is
 * made; if not, it has responded with the cause, which for `ok` false is in `err`. */
bool form_commit(exchange *asked, bool ok, sc_error *err);

/* Responds with a view read from the store, taking it; or with the store's failure. */
void form_respond(exchange *asked, unsigned status, json_t *view);

/* Notes a deed of the request's actor in the audit trail, taking `detail`. */
void form_audit(const exchange *asked, const char *action, const char *target, json_t *detail);
