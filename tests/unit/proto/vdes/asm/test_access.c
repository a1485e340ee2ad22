/* Which slots a node uses, judged by its packets. */
#include "tests/unit/proto/vdes/asm/air.h"

static void post_many(world *air, int from, int count, size_t size)
{
    while (count--)
        post(air, from, -1, size, MSI_SAFETY);
}

TEST(channels_alternate_and_a_listening_period_is_kept)
{
    world *air = world_create(3, 1);
    asm_node_listen_until(air->nodes[0].node, EPOCH + FRAME);
    post_many(air, 0, 40, 100);
    run(air, 5 * FRAME);
    assert_int_equal(air->sent, 40);
    assert_in_range(air->log[0].packet.slot, EPOCH + FRAME, EPOCH + FRAME + 234);
    for (int i = 1; i < air->sent; i++)
        assert_int_not_equal(air->log[i].packet.carrier, air->log[i - 1].packet.carrier);
    world_finish(air);
}

/* Quiet times keep one station's data within the limit; acknowledgements are what reach it. */
TEST(the_duty_cycle_holds_back_a_busy_station)
{
    world *air = world_create(MAX_NODES, 2);
    for (int i = 0; i < 300; i++)
        post(air, 1 + i % 6, 0, 9, MSI_SAFETY);
    post_many(air, 0, 4, 1616);
    run(air, 8 * FRAME);
    assert_true(asm_node_counters(air->nodes[0].node).deferrals > 0);
    assert_true(asm_node_counters(air->nodes[0].node).acks_sent > 100);
    world_finish(air);
}

TEST(acknowledgements_do_not_crowd_out_warnings)
{
    world *air = world_create(MAX_NODES, 10);
    for (int i = 0; i < 380; i++)
        post(air, 1 + i % 6, 0, 9, MSI_SAFETY);
    run(air, FRAME / 2);
    assert_true(asm_node_counters(air->nodes[0].node).deferrals > 0);
    errand *distress = post(air, 0, -1, 100, MSI_DISTRESS);
    errand *chain = post(air, 0, -1, 1616, MSI_SAFETY);
    run(air, 235);
    assert_int_equal(distress->end.kind, VDES_SENT);
    run(air, FRAME + 235);
    assert_int_equal(chain->started, 1);
    world_finish(air);
}

static void note_every(world *air, asm_slot_use use, int period, int first, int count)
{
    for (int slot = 0; slot < 6 * FRAME; slot += period)
        asm_node_note_slots(air->nodes[0].node, use, EPOCH + slot + first, count);
}

TEST(later_rules_only_make_up_eight_candidates)
{
    /* In every 50 slots: one free, one that VDE uses, ten that one AIS channel uses. */
    world *air = world_create(3, 3);
    note_every(air, ASM_USE_VDE, 50, 1, 1);
    note_every(air, ASM_USE_AIS1, 50, 2, 10);
    note_every(air, ASM_USE_AIS_PROTECTED, 50, 12, 38);
    post_many(air, 0, 30, 9);
    run(air, 4 * FRAME);
    int used[50] = {0};
    for (int i = 0; i < air->sent; i++)
        used[air->log[i].packet.slot % 50]++;
    assert_true(used[0] && used[1] && used[0] + used[1] == 30);
    world_finish(air);
}

TEST(slots_of_one_ais_channel_are_the_last_resort)
{
    world *air = world_create(3, 4);
    note_every(air, ASM_USE_AIS1, 10, 0, 10);
    note_every(air, ASM_USE_AIS2, 10, 3, 7);
    post_many(air, 0, 10, 100);
    run(air, 2 * FRAME);
    assert_int_equal(air->sent, 10);
    for (int i = 0; i < air->sent; i++)
        assert_int_equal(air->log[i].packet.slot % 10, 0);
    world_finish(air);
}

TEST(with_seven_candidates_it_waits_and_in_the_end_fails)
{
    world *air = world_create(3, 5);
    errand *job = post(air, 0, -1, 9, MSI_DISTRESS);
    for (int i = 0; i < 100; i++) {
        asm_node_note_slots(air->nodes[0].node, ASM_USE_VDE_OWN, air->now + 7, 228);
        asm_node_note_slots(air->nodes[0].node, ASM_USE_VDE_OWN, air->now + 235 + 7, 228);
        run(air, 235);
    }
    assert_int_equal(air->sent, 0);
    assert_contains(job->end.reason, "too few free slots");
    world_finish(air);
}

TEST(ais_takes_a_slot_that_a_chain_had_announced)
{
    world *air = world_create(3, 6);
    errand *job = post(air, 0, -1, 300, MSI_SAFETY);
    const burst *first = run_until_sent(air, 1);
    int64_t taken = first->packet.slot + first->message.increment[0] + 1;
    asm_node_note_slots(air->nodes[0].node, ASM_USE_AIS_PROTECTED, taken, 1);
    run(air, 2 * FRAME);
    for (int i = 0; i < air->sent; i++)
        assert_not_in_range(taken - air->log[i].packet.slot + 1, 1, air->log[i].slots);
    assert_int_equal(job->received[1], 1);
    world_finish(air);
}

TEST(slots_that_others_announce_are_left_to_them)
{
    world *air = world_create(MAX_NODES, 7);
    for (int i = 0; i < 7; i++)
        post_many(air, i, 8, i < 3 ? 1616 : 100);
    for (int i = 3; i < 7; i++)
        post_many(air, i, 60, 100);
    run(air, 6 * FRAME);
    int checked = 0;
    for (const burst *one = air->log; one < air->log + air->sent; one++)
        for (const burst *named = air->log; !one->message.block && named < one; named++) {
            burst next = {.packet.slot = named->packet.slot + named->message.increment[0],
                          .slots = (int)named->message.slots[0]};
            if (next.slots && named->packet.slot + DECODING_SLOTS < one->packet.slot &&
                next.packet.slot + next.slots > one->packet.slot) {
                bool garbled =
                    overlap(named, named + 1) || (named > air->log && overlap(named, named - 1));
                assert_true(garbled || !overlap(one, &next));
                checked++;
            }
        }
    assert_true(checked > 300);
    world_finish(air);
}

TEST(load_lengthens_the_quiet_time)
{
    for (int factor = 2; factor <= 3; factor++) {
        world *air = world_create(3, 8);
        asm_node *shore = air->nodes[0].node;
        vdes_packet packet = {0};
        asm_message_write(&(asm_message){.type = ASM_ACK, .source = 5, .destination = 6},
                          asm_link_of(1), &packet);
        for (int slot = 0; slot < 2 * FRAME; slot++) {
            packet.slot = air->now - 1;
            packet.carrier = VDES_ASM1 + slot % 2;
            if (slot % 10 < (factor == 2 ? 4 : 8))
                asm_node_receive(shore, &packet);
            if (slot == FRAME)
                post_many(air, 0, 4, 100);
            run(air, 1);
        }
        assert_near(asm_node_counters(shore).load[1], factor == 2 ? 0.2 : 0.4, 0.01);
        assert_int_equal(air->sent, 4);
        for (int i = 1; i < 4; i++)
            assert_in_range(air->log[i].packet.slot - air->log[i - 1].packet.slot - 3, 112 * factor,
                            112 * factor + 100);
        world_finish(air);
    }
}

TEST(fatdma_keeps_to_its_slots_but_distress_does_not_wait)
{
    world *air = world_create(3, 9);
    asm_node *shore = air->nodes[0].node;
    asm_reservation blocks[] = {{VDES_ASM2, 7, 3, 75}, {VDES_ASM1, 2250, 1, 0}};
    sc_error err;
    assert_false(asm_node_reserve(air->nodes[1].node, blocks, 1, NULL));
    assert_true(asm_node_reserve(shore, blocks, 1, NULL));
    assert_false(asm_node_reserve(shore, blocks, 2, &err));
    assert_contains(err.text, "reservation 2");
    post_many(air, 0, 5, 100);
    errand *chain = post(air, 0, -1, 16 + 4 + 3 * 114, MSI_SAFETY);
    run(air, 2 * FRAME);
    assert_int_equal(chain->received[1], 1);
    for (int i = 0; i < air->sent; i++) {
        assert_int_equal(air->log[i].packet.carrier, VDES_ASM2);
        assert_in_range(air->log[i].packet.slot % 75, 7, 10 - air->log[i].slots);
    }
    blocks[0] = (asm_reservation){VDES_ASM1, (int)((air->now + 2000) % FRAME), 3, 0};
    assert_true(asm_node_reserve(shore, blocks, 1, NULL));
    errand *distress = post(air, 0, -1, 100, MSI_DISTRESS);
    run(air, 235);
    assert_int_equal(distress->end.kind, VDES_SENT);
    world_finish(air);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(channels_alternate_and_a_listening_period_is_kept),
        cmocka_unit_test(the_duty_cycle_holds_back_a_busy_station),
        cmocka_unit_test(acknowledgements_do_not_crowd_out_warnings),
        cmocka_unit_test(later_rules_only_make_up_eight_candidates),
        cmocka_unit_test(slots_of_one_ais_channel_are_the_last_resort),
        cmocka_unit_test(with_seven_candidates_it_waits_and_in_the_end_fails),
        cmocka_unit_test(ais_takes_a_slot_that_a_chain_had_announced),
        cmocka_unit_test(slots_that_others_announce_are_left_to_them),
        cmocka_unit_test(load_lengthens_the_quiet_time),
        cmocka_unit_test(fatdma_keeps_to_its_slots_but_distress_does_not_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
