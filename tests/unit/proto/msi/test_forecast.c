#include "common/util/rng.h"
#include "common/util/utc.h"
#include "proto/msi/forecast.h"
#include "tests/unit/support/test.h"

#define START (20000 * NS_PER_DAY)

enum {
    MAX_ITEMS = 8,
    SHOWN = 120, /* seconds */
    LONGEST_LIFE = 200,
};

/* Who has the channel in each second: an item's index plus one, or 0. */
typedef struct {
    const msi_forecast_item *items;
    uint8_t owner[SHOWN];
    int64_t last_end;
    int room;
} chart;

static bool draw(void *context, const msi_forecast_item *item, int64_t start, int64_t end)
{
    chart *self = context;
    assert_true(self->last_end <= start && start < end);
    self->last_end = end;
    for (int64_t at = (start - START) / NS_PER_S; at < (end - START) / NS_PER_S && at < SHOWN; at++)
        self->owner[at] = (uint8_t)(item - self->items + 1);
    return --self->room != 0;
}

static bool is_open(const msi_schedule *schedule, int64_t time)
{
    return !schedule->count || (time % schedule->period >= schedule->slots[0].start &&
                                time % schedule->period < schedule->slots[0].end);
}

static bool fits(const msi_forecast_item *item, int64_t now)
{
    int64_t room = 0;
    for (; now < item->valid_until; now += NS_PER_S)
        room += is_open(item->schedule, now) * NS_PER_S;
    return room >= item->left;
}

/* The first in rank that is due. One that can no longer finish is given up. */
static msi_forecast_item *choose(msi_forecast_item *items, size_t count, int64_t now)
{
    msi_forecast_item *best = NULL;
    for (msi_forecast_item *each = items; each < items + count; each++) {
        if (each->left && !fits(each, now)) {
            each->unfit = each->unsent;
            each->left = 0;
        }
        if (each->left && each->due_at <= now && is_open(each->schedule, now) &&
            (!best || each->rank < best->rank ||
             (each->rank == best->rank && each->due_at < best->due_at)))
            best = each;
    }
    return best;
}

static void model(msi_forecast_item *items, size_t count, uint8_t *owner)
{
    for (int second = 0; second <= LONGEST_LIFE; second++) {
        int64_t now = START + second * NS_PER_S;
        msi_forecast_item *item = choose(items, count, now);
        if (item && second < SHOWN)
            owner[second] = (uint8_t)(item - items + 1);
        if (!item || (item->left -= NS_PER_S))
            continue;
        item->unsent = false;
        item->rank = item->repeat_rank;
        item->left = item->repeat_every ? item->whole : 0;
        item->due_at = now + NS_PER_S + item->repeat_every;
    }
}

/* As in a station, the highest priority may ignore the slots. */
static msi_forecast_item random_item(rng *random, const msi_schedule *slots)
{
    static const msi_schedule CONTINUOUS = {0};
    int priority = (int)rng_below(random, 3);
    uint32_t whole = 1 + rng_below(random, 20);
    return (msi_forecast_item){.rank = 2 * priority,
                               .repeat_rank = 2 * priority + 1,
                               .schedule = priority ? slots : &CONTINUOUS,
                               .due_at = START + ((int)rng_below(random, 60) - 20) * NS_PER_S,
                               .left = (1 + rng_below(random, whole)) * NS_PER_S,
                               .whole = whole * NS_PER_S,
                               .repeat_every =
                                   NS_PER_S * rng_below(random, 2) * rng_below(random, 40),
                               .valid_until = START + rng_below(random, LONGEST_LIFE) * NS_PER_S,
                               .unsent = rng_below(random, 4) != 0};
}

TEST(agrees_with_a_model_that_goes_second_by_second)
{
    rng random = {1};
    int unfit = 0;
    for (int round = 0; round < 1500; round++) {
        msi_schedule slots = {.period = 30 * NS_PER_S, .count = round % 2};
        slots.slots[0].start = rng_below(&random, 10) * NS_PER_S;
        slots.slots[0].end = slots.slots[0].start + (1 + rng_below(&random, 19)) * NS_PER_S;
        msi_forecast_item items[MAX_ITEMS], copies[MAX_ITEMS];
        size_t count = rng_below(&random, MAX_ITEMS + 1);
        for (size_t i = 0; i < count; i++)
            items[i] = copies[i] = random_item(&random, &slots);
        chart got = {.items = items, .room = -1};
        uint8_t expected[SHOWN] = {0};
        int64_t to = START + SHOWN * NS_PER_S;
        assert_int_equal(msi_forecast(items, count, START, to, draw, &got), to);
        model(copies, count, expected);
        assert_memory_equal(got.owner, expected, SHOWN);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(items[i].unfit, copies[i].unfit);
            unfit += items[i].unfit;
        }
    }
    assert_true(unfit > 100);
}

TEST(the_report_ends_where_the_handler_refuses)
{
    msi_forecast_item item = {.schedule = &(msi_schedule){0},
                              .left = NS_PER_S,
                              .whole = NS_PER_S,
                              .repeat_every = 9 * NS_PER_S,
                              .valid_until = START + NS_PER_DAY};
    chart got = {.items = &item, .room = 3};
    assert_int_equal(msi_forecast(&item, 1, START, START + NS_PER_HOUR, draw, &got),
                     START + 20 * NS_PER_S);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_a_model_that_goes_second_by_second),
        cmocka_unit_test(the_report_ends_where_the_handler_refuses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
