/* What a bearer will send and when, if nothing new arrives and its channel stays free. The lowest
 * rank that is due has the channel; one that is interrupted resumes. */
#pragma once

#include "proto/msi/schedule.h"

typedef struct {
    int rank;
    int repeat_rank; /* its rank once it has been sent */
    const msi_schedule *schedule;
    const msi_schedule *repeat_schedule; /* once it has been sent, unless NULL */
    int64_t due_at;
    int64_t left;         /* the airtime of the rest of this sending */
    int64_t whole;        /* and of a whole one */
    int64_t repeat_every; /* from the end of a sending; 0 for never */
    int64_t valid_until;
    bool unbroken; /* it is never interrupted, and waits for a slot with room for all of it */
    bool unsent;
    bool unfit; /* the result: it expires unsent */
} msi_forecast_item;

/* Gets each unbroken sending, in order. Returning false ends the report of them. */
typedef bool (*msi_forecast_handler)(void *context, const msi_forecast_item *item, int64_t start,
                                     int64_t end);

/* Works out the sendings that start from `from` to `to`, and beyond that whether each unsent item
 * fits. It changes the items. Returns `to`, or the earlier time at which the report ended. */
int64_t msi_forecast(msi_forecast_item *items, size_t count, int64_t from, int64_t to,
                     msi_forecast_handler handler, void *context);
