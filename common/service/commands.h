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
    void *prepared;     /* what its preparation began */
    int64_t now;
    envelope *reply;      /* for the handler to fill */
    bool slow;            /* whether its preparation runs on the worker thread */
    bool keep_changes;    /* a handler that refuses may ask for what it wrote to stand */
    bool changed_nothing; /* a writing command's handler may say so; its key is then not spent */
} request;

/* Work before a command is handled. `begin` runs on the loop, and may set `slow`, which a large
 * attachment does by itself. Other commands overtake a slow one, whose `run` may touch only the job
 * and the message. Either may refuse the command. */
typedef struct {
    void *(*begin)(void *context, request *asked, sc_error *err);
    bool (*run)(void *job, const envelope *message, sc_error *err);
    void (*destroy)(void *job);
} command_preparation;

typedef struct {
    const char *type;
    /* Returns false, with the cause, to refuse; whatever it wrote is then undone. */
    bool (*handle)(void *context, request *asked, sc_error *err);
    /* Whether it runs in a transaction, once for each key. */
    bool writes;
    const command_preparation *preparation; /* or NULL */
} command;

typedef struct commands commands;

/* Starts answering at run/NAME.commands. `store` may be NULL if no command writes. */
commands *commands_create(bus *link, const char *name, db *store, worker *thread, sc_error *err);

/* Adds a table of commands, ended by {0}, whose handlers get `context`. */
void commands_add(commands *server, const command *table, void *context);

/* Releases the server; NULL is allowed. */
void commands_destroy(commands *server);
