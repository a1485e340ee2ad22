/* One message on the bus. Its frames are: the type (or, on a ROUTER, the peer and then the type),
 * a JSON header, and at most one binary attachment. */
#pragma once

#include <jansson.h>
#include <stdint.h>
#include <zmq.h>

#include "common/util/error.h"

enum {
    ENVELOPE_VERSION = 1,
    ENVELOPE_MAX_FRAME = 48 << 20,
};

typedef struct {
    char type[48];
    int64_t id;       /* pairs a reply with its command */
    int64_t deadline; /* UTC, after which a command must not start; 0 for none */
    char key[80];     /* a command with the same key is carried out once; "" for none */
    json_t *actor;    /* on whose behalf, {"name": ...}; NULL for the station itself */
    json_t *body;     /* always an object */
    sc_error error;   /* in a reply: why the command failed, if its kind is not ERROR_NONE */
    zmq_msg_t attachment;
    zmq_msg_t peer; /* on a ROUTER: who sent it, or gets it */
} envelope;

/* Makes a message; takes `body`, which may be NULL for an empty one. */
envelope *envelope_create(const char *type, json_t *body);

/* Makes the empty reply to a command. */
envelope *envelope_reply_to(envelope *command);

/* Releases a message; NULL is allowed. */
void envelope_destroy(envelope *message);

/* Replaces the body, taking the new one; returns true, to end a handler with. */
bool envelope_set_body(envelope *message, json_t *body);

/* Makes an attachment of `size` bytes and returns them for the caller to fill. */
void *envelope_attach(envelope *message, size_t size);

/* Attaches a block from malloc, which the message will free. */
void envelope_adopt(envelope *message, void *data, size_t size);

/* The attachment and its size; the size is 0 if there is none. */
const void *envelope_attachment(const envelope *message, size_t *size);

/* Sends without waiting; false if the socket cannot take it. The message stays the caller's. */
bool envelope_send(envelope *message, void *socket);

/* Takes the next well-formed message without waiting, or NULL. Others are logged and dropped. */
envelope *envelope_receive(void *socket);
