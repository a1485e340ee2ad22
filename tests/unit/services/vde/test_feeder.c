#include "common/util/json.h"
#include "common/util/mem.h"
#include "services/vde/feeder.h"
#include "tests/unit/support/test.h"

#define NOW (20000 * NS_PER_DAY)

enum {
    SHIP = 999000001,
    MAX_IDS = 128,
};

typedef struct {
    db *store;
    transfers *queue;
    feeder *supply;
    bool held[MAX_IDS];
    error_kind refusal;
    int starts;
    int ends;
} bench;

static bool take(void *context, transfer_bearer bearer, transfer_kind kind,
                 const vdes_transfer *transfer, int64_t valid_until, sc_error *err)
{
    (void)bearer;
    (void)kind;
    bench *self = context;
    assert_true(valid_until > NOW);
    assert_false(self->held[transfer->id]);
    assert_int_equal(transfer->data[transfer->size - 1], 'x');
    self->held[transfer->id] = !self->refusal;
    return !self->refusal || error_set(err, self->refusal, NULL, "no");
}

static void give_back(void *context, uint64_t id)
{
    ((bench *)context)->held[id] = false;
}

static void count_start(void *context, const transfer_change *change)
{
    (void)change;
    ((bench *)context)->starts++;
}

static void count_end(void *context, const transfer_change *change)
{
    (void)change;
    ((bench *)context)->ends++;
}

static bench *set_up(void)
{
    bench *self = mem_alloc(1, sizeof *self);
    self->store = db_open(":memory:", NULL);
    self->queue = transfers_open(self->store, NULL);
    self->supply = feeder_create(self->store, self->queue, (feeder_outlet){take, give_back, self});
    transfers_hook(self->queue, (transfer_hooks){count_start, count_end, .context = self});
    return self;
}

static void tear_down(bench *self)
{
    assert_true(db_check(self->store, NULL));
    feeder_destroy(self->supply);
    transfers_close(self->queue);
    db_close(self->store);
    free(self);
}

static int64_t add(const bench *self, transfer_order order)
{
    order.origin = TRANSFER_FROM_MUX;
    order.size = order.size ? order.size : 1;
    uint8_t *data = mem_alloc(order.size, 1);
    data[order.size - 1] = 'x';
    order.data = data;
    int64_t id = transfers_add(self->queue, NOW, &order, NULL);
    free(data);
    return id;
}

static int feed(const bench *self)
{
    assert_true(feeder_run(self->supply, NOW, NULL));
    int count = 0;
    for (int id = 0; id < MAX_IDS; id++)
        count += self->held[id];
    return count;
}

static void assert_state(const bench *self, int64_t id, const char *state)
{
    json_t *view = transfers_view(self->queue, id);
    assert_string_equal(json_text(view, "state"), state);
    json_decref(view);
}

TEST(large_files_take_turns_and_distress_does_not_wait_for_them)
{
    bench *self = set_up();
    const transfer_order large = {.priority = MSI_ROUTINE, .size = 3 << 20};
    int64_t first = add(self, large), second = add(self, large);
    assert_int_equal(feed(self), 1);
    int64_t distress = add(self, (transfer_order){.priority = MSI_DISTRESS, .size = 3 << 20});
    assert_int_equal(feed(self), 2);
    assert_true(self->held[first] && self->held[distress]);
    transfers_move(self->queue, NOW, first, "sent", NULL, 0);
    assert_int_equal(feed(self), 2);
    assert_true(self->held[second]);
    tear_down(self);
}

TEST(one_ship_does_not_fill_a_lane)
{
    bench *self = set_up();
    for (int i = 0; i < FEEDER_LANE_TRANSFERS; i++)
        add(self, (transfer_order){.destination = SHIP});
    assert_int_equal(feed(self), FEEDER_SHIP_TRANSFERS);
    for (uint32_t i = 1; i <= FEEDER_LANE_TRANSFERS; i++)
        add(self, (transfer_order){.destination = SHIP + i});
    assert_int_equal(feed(self), FEEDER_LANE_TRANSFERS);
    feeder_withdraw(self->supply);
    assert_false(self->held[1]);
    assert_int_equal(feed(self), FEEDER_LANE_TRANSFERS);
    tear_down(self);
}

TEST(a_damaged_copy_fails_and_the_next_goes)
{
    bench *self = set_up();
    int64_t damaged = add(self, (transfer_order){0}), next = add(self, (transfer_order){0});
    db_run(self->store, "UPDATE transfer_bytes SET bytes = x'00' WHERE id = ?", db_int(damaged));
    feed(self);
    assert_int_equal(feed(self), 1);
    assert_true(self->held[next]);
    assert_state(self, damaged, "failed");
    tear_down(self);
}

TEST(a_full_engine_is_asked_again_and_a_refusal_is_final)
{
    bench *self = set_up();
    int64_t id = add(self, (transfer_order){0});
    self->refusal = ERROR_UNAVAILABLE;
    feed(self);
    assert_state(self, id, "queued");
    self->refusal = ERROR_INVALID;
    feed(self);
    assert_state(self, id, "failed");
    tear_down(self);
}

TEST(what_has_expired_is_never_handed_over)
{
    bench *self = set_up();
    int64_t id = add(self, (transfer_order){.valid_until = NOW - 1});
    assert_int_equal(feed(self), 0);
    transfers_expire(self->queue, NOW, NOW);
    assert_state(self, id, "failed");
    transfers_prune(self->queue, NOW + 1);
    assert_null(transfers_view(self->queue, id));
    assert_int_equal(db_number(self->store, "SELECT count(*) FROM transfer_bytes"), 0);
    tear_down(self);
}

TEST(a_known_key_changes_nothing_and_a_second_start_is_not_told)
{
    bench *self = set_up();
    int64_t id = add(self, (transfer_order){.key = "a"});
    transfers_move(self->queue, NOW, id, "on_air", NULL, 0);
    transfers_move(self->queue, NOW, id, "on_air", NULL, 0);
    transfers_move(self->queue, NOW, id, "sent", NULL, 0);
    transfers_move(self->queue, NOW, id, "failed", "late", 0);
    assert_int_equal(add(self, (transfer_order){.key = "a"}), id);
    assert_state(self, id, "sent");
    assert_int_equal(self->starts, 1);
    assert_int_equal(self->ends, 1);
    tear_down(self);
}

TEST(a_stop_concerns_one_bearer_and_yields_to_what_went_out)
{
    bench *self = set_up();
    int64_t id = add(self, (transfer_order){.message = "m"});
    int64_t other = add(self, (transfer_order){.message = "m", .bearer = BEARER_ASM, .size = 9});
    assert_int_equal(feed(self), 2);
    transfers_stop_message(self->queue, NOW, "m", BEARER_VDE);
    assert_int_equal(feed(self), 1);
    assert_true(self->held[other]);
    assert_state(self, id, "stopped");
    transfers_move(self->queue, NOW, id, "sent", NULL, 0);
    assert_state(self, id, "sent");
    tear_down(self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(large_files_take_turns_and_distress_does_not_wait_for_them),
        cmocka_unit_test(one_ship_does_not_fill_a_lane),
        cmocka_unit_test(a_damaged_copy_fails_and_the_next_goes),
        cmocka_unit_test(a_full_engine_is_asked_again_and_a_refusal_is_final),
        cmocka_unit_test(what_has_expired_is_never_handed_over),
        cmocka_unit_test(a_known_key_changes_nothing_and_a_second_start_is_not_told),
        cmocka_unit_test(a_stop_concerns_one_bearer_and_yields_to_what_went_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
