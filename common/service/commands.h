/* Answers the commands that reach a service. Those that write share one commit when they arrive
 * together, and are answered only once it is on the disk. */
#pragma once

#include "common/service/bus.h"
#include "common/service/db.h"
#include "common/service/worker.h"

/* One command being carried out. */
typedef struct {
    const envelope *message;
    const json_t *body; /* message->body */
    const char *actor;  /* the name of whoever asked, or "station" */
    json_t *prepared;   /* what the command's `prepare` returned */
    int64_t now;
    envelope *reply; /* for the handler to fill */
} request;

typedef struct {
    const char *type;
    /* Returns false, with the cause, to refuse; whatever it wrote is then undone. */
    bool (*handle)(void *context, request *asked, sc_error *err);
    /* Whether it runs in a transaction, once for each key. */
    bool writes;
    /* Optional work on the message alone, before `handle`. For a large attachment it runs on the
     * worker thread, and other commands overtake it. Returns NULL, with the cause, to refuse. */
    json_t *(*prepare)(const envelope *message, sc_error *err);
} command;

typedef struct commands commands;

/* Starts answering at run/NAME.commands. `store` may be NULL if no command writes. */
commands *commands_create(bus *link, const char *name, db *store, worker *thread, sc_error *err);

/* Adds a table of commands, ended by {0}, whose handlers get `context`. */
void commands_add(commands *server, const command *table, void *context);

/* Releases the server; NULL is allowed. */
void commands_destroy(commands *server);
