/* Commands sent on a request's behalf, each with its actor. */
#pragma once

#include "common/util/utc.h"
#include "services/api/exchange.h"

/* Long enough for a service to restart. */
#define GATEWAY_TIMEOUT (5 * NS_PER_S)
/* For asking whether a service is there. */
#define GATEWAY_SHORT_TIMEOUT NS_PER_S

typedef struct {
    const char *service;
    const char *type;
    json_t *body; /* taken; NULL for an empty one */
    int64_t timeout;
} question;

typedef struct {
    json_t *body;
    sc_error error;
} answer;

/* Gets one answer for each question, in order. They last only for the call. */
typedef void (*answers_handler)(exchange *asked, const answer *answers, void *context);

/* Gets the reply to a transfer that worked. */
typedef void (*transfer_handler)(exchange *asked, const envelope *reply);

/* Makes a gateway with nothing under way. */
gateway *gateway_create(loop *events);

/* Once the bus has abandoned its calls, fails the transfers that still wait their turn. */
void gateway_abandon(gateway *calls);

/* Releases a gateway with nothing under way; NULL is allowed. */
void gateway_destroy(gateway *calls);

/* Asks all the questions at once, and calls `then` when each is answered or has failed. */
void gateway_ask(exchange *asked, const question *questions, size_t count, answers_handler then,
                 void *context);

/* Sends the route's command, taking it, with the request's body attached if the route takes a
 * file, or else for a reply with an attachment. To bound the memory at both ends, files wait their
 * turn: large ones go one at a time, and small uploads pass them. An `urgent` one goes to the head
 * of its queue. A failure is the response; otherwise `then` gives it. */
void gateway_transfer(exchange *asked, envelope *message, bool urgent, transfer_handler then);
