/* The skeleton of every service: arguments, configuration, database, bus, logs, status and
 * shutdown. A service's main() is one call to service_main. */
#pragma once

#include "common/service/alarm.h"
#include "common/service/audit.h"
#include "common/service/clock.h"
#include "common/service/commands.h"
#include "common/service/config.h"
#include "common/service/follower.h"
#include "common/service/log.h"
#include "common/service/metrics.h"
#include "common/service/outbox.h"

/* The command that every service answers: {"name", "pid", "version", "started_at", "metrics"}. */
#define SERVICE_STATUS "service.status"

typedef struct {
    const char *name;
    config *settings; /* as configured; see settings.h for changes made since */
    db *store;        /* NULL if the service stores nothing */
    loop *events;
    bus *link;
    worker *thread;
    commands *server;
} service;

typedef struct {
    const char *name;
    const char *summary;
    const config_schema *schema;
    const char *const *migrations; /* of NAME.db, as for db_migrate; NULL for no database */
    /* Adds the service's commands, timers and subscriptions. */
    bool (*start)(service *self, void *context, sc_error *err);
    /* Releases what `start` made, even if it failed. No call is under way any more. May be NULL. */
    void (*stop)(void *context);
} service_spec;

/* Runs a service until SIGINT or SIGTERM, and returns the exit status. */
int service_main(int argc, char **argv, const service_spec *spec, void *context);

/* Follows another service's events; see follower_create. */
void service_follow(service *self, const char *peer, const event_handler *handlers,
                    loop_handler caught_up, void *context);
