#include "common/util/mem.h"
#include "proto/vdes/ter/segment.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/vde_trial.h"

enum {
    RECORDED = 64
};

/* Besides each packet, some station hears a recent one again: as it was, cut or altered. */
static bool add_bad_copy(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)sender;
    rng *random = &trial->random;
    vdes_packet *recorded = trial->context;
    recorded[rng_below(random, RECORDED)] = *packet;
    vdes_packet copy = recorded[rng_below(random, RECORDED)];
    copy.slot = packet->slot;
    unsigned harm = rng_below(random, 4);
    if (harm == 1)
        copy.size = rng_below(random, (uint32_t)copy.size);
    else if (harm > 1)
        copy.bytes[rng_below(random, harm == 2 ? 40 : 230)] ^= 1 << rng_below(random, 8);
    vde_node_receive(trial->stations[rng_below(random, 4)].node, &copy);
    return true;
}

TEST(replayed_cut_and_altered_packets_are_counted_and_corrupt_nothing)
{
    vde_counters sum = {0};
    size_t delivered = 0, all = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        vdes_packet *recorded = mem_alloc(RECORDED, sizeof *recorded);
        vde_trial *trial = vde_trial_create(3, seed);
        trial->tap = add_bad_copy;
        trial->context = recorded;
        trial->loss = 0.05;
        vde_trial_board(trial, NULL, NULL);
        for (size_t i = 0; i < 24; i++) {
            vdes_transfer kind = {.single_slot = i % 3 == 0, .size = i % 3 ? 900 * i : 50};
            vde_trial_send(trial, i % 4, (int)((i + 1 + i / 8) % 4), kind);
        }
        vde_trial_finish(trial, 600);
        for (size_t i = 0; i < trial->transfer_count; i++, all++)
            delivered += trial->transfers[i].end == VDES_DELIVERED;
        vde_counters shore = vde_node_counters(trial->stations[0].node);
        sum.malformed += shore.malformed;
        sum.cut += shore.cut;
        sum.replayed += shore.replayed;
        sum.damaged += shore.damaged;
        vde_trial_destroy(trial);
        free(recorded);
    }
    assert_true(sum.malformed && sum.cut && sum.replayed && sum.damaged);
    assert_between(delivered, 0.98 * all, all);
}

static void begin_transfer(vde_node *shore, int64_t slot, uint32_t ship, uint64_t tag, size_t total)
{
    vdes_packet packet = {.slot = slot, .link = 17};
    vde_message head = {.type = VDE_START,
                        .source = ship,
                        .destination = TRIAL_SHORE,
                        .session = (uint8_t)(slot / TRIAL_FRAME),
                        .count = 1};
    vde_segment segment = {tag, true, (uint32_t)total, 0, (const uint8_t *)"x", 1};
    assert_true(vde_segment_add(&packet, head, &segment));
    vde_node_receive(shore, &packet);
}

TEST(reassembly_is_bounded_for_each_ship_and_in_all_and_is_let_go)
{
    vde_node *shore = vde_node_create(&(vdes_identity){.mmsi = TRIAL_SHORE});
    for (uint64_t tag = 1; tag <= 20; tag++)
        begin_transfer(shore, 1, 247000001, tag, 1 << 20);
    assert_between(vde_node_counters(shore).reassembly_bytes, 7 << 20, VDE_REASSEMBLY_BYTES_EACH);
    assert_int_equal(vde_node_counters(shore).refused, 13);
    for (uint32_t ship = 2; ship < 40; ship++)
        begin_transfer(shore, 1, 247000000 + ship, 1, VDES_MAX_TRANSFER_BYTES);
    vde_counters full = vde_node_counters(shore);
    assert_between(full.reassembly_bytes, 59 << 20, VDE_REASSEMBLY_BYTES);

    begin_transfer(shore, 1000, 247000099, 1, VDES_MAX_TRANSFER_BYTES);
    assert_int_equal(vde_node_counters(shore).refused, full.refused);
    assert_true(vde_node_counters(shore).damaged > 0);
    vdes_packet out[2];
    vde_node_slot(shore, 1000 + 60 * 2250, out);
    assert_int_equal(vde_node_counters(shore).reassembly_bytes, 0);
    vde_node_destroy(shore);
}

TEST(a_transfer_that_cannot_go_is_refused_with_the_cause)
{
    static const uint8_t DATA[208];
    static const struct {
        vdes_transfer transfer;
        const char *cause;
    } CASES[] = {
        {{.id = 2, .data = DATA}, "nothing to send"},
        {{.data = DATA, .size = 1}, "needs an ID"},
        {{.id = 1, .data = DATA, .size = 1}, "queued already"},
        {{.id = 2, .data = DATA, .size = 208, .single_slot = true}, "at most 207 bytes"},
        {{.id = 2, .data = DATA, .size = VDES_MAX_TRANSFER_BYTES + 1}, "at most 4194304 bytes"},
        {{.id = 2, .data = DATA, .size = 1, .destination = TRIAL_SHORE}, "own MMSI"},
    };
    vde_node *shore = vde_node_create(&(vdes_identity){.mmsi = TRIAL_SHORE});
    assert_true(vde_node_send(shore, &CASES[2].transfer, NULL));
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        sc_error err;
        assert_false(vde_node_send(shore, &CASES[i].transfer, &err));
        assert_contains(err.text, CASES[i].cause);
    }
    vde_node_destroy(shore);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replayed_cut_and_altered_packets_are_counted_and_corrupt_nothing),
        cmocka_unit_test(reassembly_is_bounded_for_each_ship_and_in_all_and_is_let_go),
        cmocka_unit_test(a_transfer_that_cannot_go_is_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
