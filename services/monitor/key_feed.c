#include "services/monitor/key_feed.h"

#include "common/util/json.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/bus/keys.h"
#include "proto/station/station.h"

#define POLL_PERIOD NS_PER_S
#define FETCH_TIMEOUT (5 * NS_PER_S)

static void replace_ring(key_feed *self, const json_t *reply)
{
    navdat_keyring ring = {0};
    sc_error err;
    if (!navdat_keyring_add_trusted(&ring, json_object_get(reply, "trusted"), &err))
        log_failure("keys.not_read", &err);
    if (!navdat_keyring_add_recipients(&ring, json_object_get(reply, "recipients"), &err))
        log_failure("keys.not_read", &err);
    navdat_keyring_free(&self->ring);
    self->ring = ring;
    text_copy(self->revision, sizeof self->revision, json_text(reply, "revision"));
}

static void answered(void *context, const envelope *reply)
{
    key_feed *self = context;
    self->asking = false;
    if (reply->error.kind)
        return;
    if (json_object_get(reply->body, "trusted"))
        replace_ring(self, reply->body);
    self->fresh(self->context, self->asked_mark);
    if (self->mark != self->asked_mark)
        loop_timer_set(self->timer, 0);
}

static void ask(void *context)
{
    key_feed *self = context;
    if (self->asking)
        return;
    self->asking = true;
    self->asked_mark = self->mark;
    bus_call(self->owner->link, STATION_MUX,
             envelope_create(BUS_KEYRING_GET, json_pack("{s:s}", "revision", self->revision)),
             FETCH_TIMEOUT, answered, self);
}

void key_feed_start(key_feed *self)
{
    self->timer = loop_every(self->owner->events, POLL_PERIOD, ask, self);
}

void key_feed_refresh(key_feed *self, int64_t mark)
{
    self->mark = mark;
    loop_timer_set(self->timer, 0);
}

void key_feed_close(key_feed *self)
{
    navdat_keyring_free(&self->ring);
}
