/* Commands and events between two services' buses, over real local sockets, on one loop. */
#include <stdio.h>
#include <string.h>

#include "common/service/service.h"
#include "common/service/state_folder.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/utc.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"

#define PATIENCE (60 * NS_PER_S)

typedef struct {
    loop *events;
    bus *client, *owner;
    db *store;
    worker *thread;
    commands *server;
    int awaited; /* replies */
    sc_error error;
    int64_t total;
    size_t attached;
} rig;

/* Adds a number, as a row and as an event; refuses a negative one after writing it. */
static bool add(void *context, request *asked, sc_error *err)
{
    const rig *r = context;
    db_run(r->store, "INSERT INTO numbers VALUES (?)", db_int(json_int(asked->body, "n")));
    outbox_add(r->store, asked->now, "added", json_deep_copy(asked->body));
    if (json_int(asked->body, "n") < 0)
        return error_set(err, ERROR_INVALID, "n", "it is negative");
    return envelope_set_body(asked->reply,
                             db_object(r->store, "SELECT sum(n) AS total FROM numbers"));
}

static bool pull(void *context, request *asked, sc_error *err)
{
    (void)err;
    return envelope_set_body(asked->reply, outbox_pull(((rig *)context)->store, asked->body));
}

static void start_owner(rig *r)
{
    static const command TABLE[] = {
        {"add", add, .writes = true}, {OUTBOX_PULL, pull, .writes = false}, {0}};
    r->server = commands_create(r->owner, "owner", r->store, r->thread, NULL);
    assert_non_null(r->server);
    commands_add(r->server, TABLE, r);
}

static db *open_store(void)
{
    static const char *const TABLES[] = {"CREATE TABLE numbers (n INTEGER CHECK (n != 13))", NULL};
    db *store = db_open(":memory:", NULL);
    assert_true(db_migrate(store, "test", TABLES, NULL) && outbox_open(store, NULL) &&
                follower_open(store, NULL));
    return store;
}

static rig *rig_create(void)
{
    assert_true(state_folder_enter(scratch_path("state").text, NULL));
    rig *r = mem_alloc(1, sizeof *r);
    r->events = loop_create();
    r->client = bus_create(r->events);
    r->owner = bus_create(r->events);
    r->thread = worker_create(r->events);
    r->store = open_store();
    return r;
}

static void rig_destroy(rig *r)
{
    worker_destroy(r->thread);
    bus_destroy(r->client);
    commands_destroy(r->server);
    bus_destroy(r->owner);
    db_close(r->store);
    loop_destroy(r->events);
    free(r);
}

static void take_reply(void *context, const envelope *reply)
{
    rig *r = context;
    r->error = reply->error;
    r->total = json_int(reply->body, "total");
    if (--r->awaited == 0)
        loop_stop(r->events);
}

static void send_add(rig *r, int n, const char *key, int64_t timeout)
{
    envelope *message = envelope_create("add", json_pack("{s:i}", "n", n));
    snprintf(message->key, sizeof message->key, "%s", key);
    if (r->attached)
        memset(envelope_attach(message, r->attached), 1, r->attached);
    r->awaited++;
    bus_call(r->client, "owner", message, timeout, take_reply, r);
}

static void call_add(rig *r, int n, const char *key)
{
    send_add(r, n, key, PATIENCE);
    loop_run(r->events);
}

TEST(a_command_waits_for_its_peer_and_times_out_without_one)
{
    rig *r = rig_create();
    send_add(r, 1, "", NS_PER_MS);
    loop_run(r->events);
    assert_int_equal(r->error.kind, ERROR_UNAVAILABLE);
    assert_contains(r->error.text, "owner service is not running");
    send_add(r, 2, "", PATIENCE);
    start_owner(r);
    loop_run(r->events);
    assert_int_equal(r->total, 2);
    rig_destroy(r);
}

TEST(a_key_is_carried_out_once_and_only_for_the_same_request)
{
    rig *r = rig_create();
    start_owner(r);
    r->attached = 1 << 20; /* prepared on the worker thread */
    call_add(r, 5, "key");
    call_add(r, 1, "other");
    call_add(r, 5, "key");
    assert_int_equal(r->total, 5);
    call_add(r, 6, "key");
    assert_int_equal(r->error.kind, ERROR_UNPROCESSABLE);
    r->attached = 1;
    call_add(r, 5, "key");
    assert_int_equal(r->error.kind, ERROR_UNPROCESSABLE);
    assert_int_equal(db_number(r->store, "SELECT sum(n) FROM numbers"), 6);
    rig_destroy(r);
}

TEST(a_refused_or_unstored_command_leaves_nothing)
{
    rig *r = rig_create();
    start_owner(r);
    send_add(r, 1, "", PATIENCE);
    send_add(r, 2, "", PATIENCE);
    call_add(r, -100, "");
    assert_string_equal(r->error.field, "n");
    call_add(r, 13, "key");
    assert_contains(r->error.text, "CHECK");
    call_add(r, 4, "key");
    assert_int_equal(r->total, 7);
    assert_int_equal(db_number(r->store, "SELECT count(*) FROM events"), 3);
    rig_destroy(r);
}

TEST(malformed_messages_are_dropped_and_cost_nothing_else)
{
    static const char *const FRAMES[] = {
        "add",
        "",
        "{}",
        "[",
        "\xFF",
        "{\"v\":2,\"body\":{\"n\":9}}",
        "{\"v\":1,\"body\":[]}",
        "a type that is far too long to be the name of any message on this bus"};
    rig *r = rig_create();
    start_owner(r);
    void *socket = bus_connect(r->client, ZMQ_DEALER, "owner", "commands");
    rng random = {1};
    for (int i = 0; i < 300; i++) {
        for (uint32_t left = 1 + rng_below(&random, 6); left--;) {
            const char *frame = FRAMES[rng_below(&random, COUNT_OF(FRAMES))];
            zmq_send(socket, frame, strlen(frame), left ? ZMQ_SNDMORE : 0);
        }
    }
    call_add(r, 1, "");
    call_add(r, 1, "");
    assert_int_equal(r->total, 2);
    rig_destroy(r);
}

typedef struct {
    rig *r;
    db *store;
    int calls;
} consumer;

static void copy_number(void *context, const json_t *body, int64_t time)
{
    (void)time;
    consumer *self = context;
    bool fail = ++self->calls == 700; /* once, in the second batch */
    db_run(self->store, "INSERT INTO numbers VALUES (?)", db_int(fail ? 13 : json_int(body, "n")));
}

static void stop_loop(void *context)
{
    loop_stop(((consumer *)context)->r->events);
}

TEST(a_follower_takes_each_event_once_despite_a_failed_commit)
{
    static const event_handler HANDLERS[] = {{"added", copy_number}, {0}};
    rig *r = rig_create();
    start_owner(r);
    for (int n = 101; n <= 1100; n++)
        outbox_add(r->store, 1, n % 10 ? "added" : "unknown", json_pack("{s:i}", "n", n));
    consumer self = {r, open_store(), 0};
    follower *following =
        follower_create(r->client, self.store, "client", "owner", HANDLERS, stop_loop, &self);
    loop_run(r->events);
    assert_true(self.calls > 900);
    assert_int_equal(db_number(self.store, "SELECT count(*) FROM numbers"), 900);
    assert_int_equal(db_number(self.store, "SELECT count(DISTINCT n) FROM numbers"), 900);
    rig_destroy(r);
    follower_destroy(following);
    db_close(self.store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_command_waits_for_its_peer_and_times_out_without_one),
        cmocka_unit_test(a_key_is_carried_out_once_and_only_for_the_same_request),
        cmocka_unit_test(a_refused_or_unstored_command_leaves_nothing),
        cmocka_unit_test(malformed_messages_are_dropped_and_cost_nothing_else),
        cmocka_unit_test(a_follower_takes_each_event_once_despite_a_failed_commit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
