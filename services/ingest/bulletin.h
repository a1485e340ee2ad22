/* What the station itself tells ships of its warnings: which are in force, and which has ended. */
#pragma once

#include "common/service/service.h"

/* BUS_BULLETIN_GET and BUS_BULLETIN_SEND; their context is the service. */
extern const command BULLETIN_COMMANDS[];

/* Sends the bulletin of a series whose turn has come. Call it in a transaction. */
void bulletin_tick(service *self, int64_t now);

/* Tells a message's recipients that it is cancelled. */
bool bulletin_announce_cancellation(service *self, int64_t seq, const request *asked,
                                    sc_error *err);
