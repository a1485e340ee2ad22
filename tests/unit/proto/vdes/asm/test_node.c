#include "proto/vdes/asm/inbox.h"
#include "tests/unit/proto/vdes/asm/air.h"

TEST(sizes_have_their_airtime_and_arrive)
{
    /* The destination, the bytes, the slots and the message. */
    static const int CASES[][4] = {
        {-1, 25, 1, 2},    {-1, 26, 2, 2}, {-1, 121, 3, 2}, {-1, 122, 4, 1}, {-1, 135, 5, 1},
        {-1, 1616, 43, 1}, {1, 21, 1, 4},  {1, 117, 3, 4},  {1, 118, 4, 3},  {1, 1556, 43, 3}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        world *air = world_create(3, i);
        errand *job = post(air, 0, CASES[i][0], (size_t)CASES[i][1], MSI_SAFETY);
        assert_int_equal(asm_transfer_slots(&job->transfer, NULL), CASES[i][2]);
        run(air, FRAME + 300);
        assert_in_range(air->log[0].packet.slot, EPOCH, EPOCH + 234);
        assert_int_equal(air->log[0].message.type, CASES[i][3]);
        assert_int_equal(asm_node_counters(air->nodes[0].node).slots_sent, CASES[i][2]);
        assert_int_equal(job->end.kind, CASES[i][0] < 0 ? VDES_SENT : VDES_DELIVERED);
        assert_int_equal(job->received[1], 1);
        assert_int_equal(job->received[2], CASES[i][0] < 0);
        const burst *last = &air->log[air->sent - 1];
        if (CASES[i][0] > 0)
            assert_int_equal(last->packet.carrier, air->log[0].packet.carrier);
        if (CASES[i][3] == 3)
            assert_int_equal(last->packet.slot,
                             last[-1].packet.slot + last[-1].message.increment[0]);
        world_finish(air);
    }
}

static void assert_refused(asm_node *node, vdes_transfer transfer, const char *cause)
{
    sc_error err;
    assert_false(asm_node_send(node, &transfer, &err));
    assert_contains(err.text, cause);
}

TEST(what_cannot_be_sent_is_refused_with_the_cause)
{
    world *air = world_create(3, 1);
    asm_node *shore = air->nodes[0].node;
    const uint8_t *data = air->errands[0].data;
    assert_refused(shore, (vdes_transfer){.id = 1, .data = data, .size = 1}, "identifier");
    assert_refused(shore, (vdes_transfer){.id = 1, .data = data, .size = 1617}, "holds 1616");
    assert_refused(shore, (vdes_transfer){.id = 1, .destination = 7, .data = data, .size = 1557},
                   "holds 1556");
    assert_refused(shore, (vdes_transfer){.id = 1, .single_slot = true, .data = data, .size = 26},
                   "holds 25");
    assert_refused(air->nodes[2].node, (vdes_transfer){.id = 1, .data = data, .size = 9},
                   "listener");
    for (int i = 0; i < ASM_MAX_QUEUE; i++)
        post(air, 0, -1, 9, MSI_ROUTINE);
    assert_refused(shore, air->errands[0].transfer, "under way");
    assert_refused(shore, (vdes_transfer){.id = 999, .data = data, .size = 9}, "256");
    world_finish(air);
}

static bool drops_acks(const burst *one)
{
    return one->message.type == ASM_ACK;
}

TEST(three_retries_deliver_once_and_then_fail)
{
    world *air = world_create(3, 2);
    air->drops = drops_acks;
    errand *job = post(air, 0, 1, 20, MSI_SAFETY);
    run(air, 2 * FRAME);
    assert_int_equal(job->end.kind, VDES_FAILED);
    assert_contains(job->end.reason, "no acknowledgement");
    assert_int_equal(job->received[1], 1);
    assert_int_equal(asm_node_counters(air->nodes[0].node).bursts_sent, 4);
    assert_int_equal(asm_node_counters(air->nodes[1].node).acks_sent, 4);
    assert_true(asm_node_counters(air->nodes[1].node).duplicates >= 3);
    world_finish(air);
}

static bool drops_third_block(const burst *one)
{
    return one->message.block == 2 && !one->message.retransmit;
}

TEST(a_retry_has_the_first_the_lost_and_the_last_block)
{
    world *air = world_create(3, 3);
    air->drops = drops_third_block;
    errand *job = post(air, 1, 0, 500, MSI_SAFETY);
    run(air, 3 * FRAME);
    assert_int_equal(air->sent, 6 + 1 + 3 + 1);
    assert_int_equal(air->log[6].message.nack_mask, 1 << 2);
    assert_int_equal(air->log[8].message.block, 2);
    assert_int_equal(air->log[9].message.block, 5);
    assert_int_equal(job->end.kind, VDES_DELIVERED);
    world_finish(air);
}

TEST(a_receiver_that_restarts_gets_it_all_again)
{
    world *air = world_create(3, 4);
    air->drops = drops_third_block;
    errand *job = post(air, 0, 1, 500, MSI_SAFETY);
    run_until_sent(air, 7);
    make_node(air, 1, false);
    run(air, 4 * FRAME);
    assert_int_equal(job->end.kind, VDES_DELIVERED);
    assert_int_equal(asm_node_counters(air->nodes[0].node).retries, 2);
    world_finish(air);
}

TEST(an_old_acknowledgement_confirms_nothing_new)
{
    world *air = world_create(3, 5);
    for (int i = 0; i < 64; i++)
        post(air, 0, 1, 9, MSI_SAFETY);
    run(air, 3 * FRAME);
    assert_int_equal(air->errands[63].end.kind, VDES_DELIVERED);
    air->loss = 1;
    errand *job = post(air, 0, 1, 9, MSI_SAFETY);
    for (int sent = air->sent, round = 0; round < 20; round++) {
        run(air, 200);
        for (int i = 0; i < sent; i++) {
            vdes_packet replay = air->log[i].packet;
            replay.slot = air->now;
            asm_node_receive(air->nodes[0].node, &replay);
        }
    }
    assert_int_equal(job->ends, 0);
    air->loss = 0;
    run(air, 12 * FRAME);
    assert_int_equal(job->end.kind, VDES_DELIVERED);
    world_finish(air);
}

TEST(nothing_is_sent_until_the_transmitter_says_so)
{
    world *air = world_create(3, 6);
    asm_node *shore = make_node(air, 0, true);
    air->loss = 1;
    errand *job = post(air, 0, -1, 9, MSI_SAFETY);
    for (int i = 1; i <= 2; i++) {
        const vdes_packet *packet = &run_until_sent(air, i)->packet;
        run(air, 100);
        assert_int_equal(job->started + job->ends, 0);
        asm_node_emitted(shore, packet->slot, packet->carrier, i == 2);
    }
    assert_int_equal(job->end.kind, VDES_SENT);
    job = post(air, 0, -1, 9, MSI_SAFETY);
    run(air, 2 * FRAME);
    assert_contains(job->end.reason, "did not say");
    job = post(air, 0, 1, 9, MSI_SAFETY);
    for (int i = 0; i < 8; i++) {
        const vdes_packet *packet = &run_until_sent(air, air->sent + 1)->packet;
        asm_node_emitted(shore, packet->slot, packet->carrier, false);
    }
    assert_contains(job->end.reason, "did not send");
    world_finish(air);
}

TEST(distress_interrupts_a_chain_and_a_stopped_transfer_is_silent)
{
    world *air = world_create(3, 7);
    errand *chain = post(air, 0, -1, 1600, MSI_ROUTINE),
           *stopped = post(air, 0, -1, 9, MSI_ROUTINE);
    run_until_sent(air, 2);
    errand *safety = post(air, 0, -1, 9, MSI_SAFETY), *distress = post(air, 0, -1, 9, MSI_DISTRESS);
    asm_node_stop(air->nodes[0].node, stopped->transfer.id);
    run(air, 150 + 235 + 10);
    assert_int_equal(distress->received[1], 1);
    run(air, 3 * FRAME);
    assert_true(distress->end.slot < safety->end.slot && safety->end.slot < chain->end.slot);
    assert_int_equal(chain->received[1], 1);
    assert_int_equal(stopped->started + stopped->ends + stopped->received[1], 0);
    assert_int_equal(asm_node_counters(air->nodes[1].node).incomplete, 1);
    world_finish(air);
}

TEST(a_geographic_broadcast_reaches_only_its_box)
{
    world *air = world_create(5, 8);
    asm_node_set_position(air->nodes[1].node, -17.0001, -179.5);
    asm_node_set_position(air->nodes[2].node, -17, 170);
    errand *job = prepare(air, -1, ASM_MAX_GEOGRAPHIC_BYTES, MSI_SAFETY);
    assert_true(asm_node_send_area(air->nodes[0].node, &job->transfer,
                                   (msi_box){-17.0001, 179, -16, -179}, NULL));
    run(air, 300);
    assert_memory_equal(job->received, ((int[]){0, 1, 0, 1, 1}), 5 * sizeof(int));
    world_finish(air);
}

static void on_ais(void *context, uint32_t source, const uint8_t *data, size_t bits)
{
    errand *job = ((member *)context)->air->errands;
    assert_true(source == 100 && bits == 70);
    assert_memory_equal(data, job->data, 8);
    job->received[1]++;
}

TEST(an_ais_message_is_carried_with_its_length)
{
    world *air = world_create(3, 9);
    errand *job = prepare(air, -1, 9, MSI_SAFETY);
    asm_node_on_ais(air->nodes[1].node, on_ais);
    job->data[0] = 1 << 2;
    assert_false(asm_node_send_ais(air->nodes[0].node, &job->transfer, 70, NULL));
    job->data[0] = 14 << 2;
    assert_true(asm_node_send_ais(air->nodes[0].node, &job->transfer, 70, NULL));
    run(air, 300);
    assert_int_equal(job->received[1], 1);
    world_finish(air);
}

TEST(a_lossy_fleet_ends_every_transfer_truthfully)
{
    for (uint64_t seed = 0; seed < 3; seed++) {
        world *air = world_create(MAX_NODES, seed);
        air->loss = 0.1 + 0.15 * (double)seed;
        for (int i = 0; i < 150; i++) {
            int from = (int)rng_below(&air->random, 7), to = (int)rng_below(&air->random, 7);
            post(air, from, to == from ? -1 : to, 4 + rng_below(&air->random, i % 4 ? 110 : 1550),
                 rng_below(&air->random, 4));
            run(air, 300);
        }
        run(air, 25 * FRAME);
        int addressed = 0, delivered = 0;
        for (int i = 0; i < air->errand_count; i++) {
            assert_int_equal(air->errands[i].ends, 1);
            addressed += air->errands[i].transfer.destination != 0;
            delivered += air->errands[i].end.kind == VDES_DELIVERED;
        }
        assert_in_range(delivered * 100 / addressed, 90 - 20 * seed, 100);
        world_finish(air);
    }
}

TEST(any_packets_are_counted_and_survived)
{
    asm_node *node = asm_node_create(&(vdes_identity){.role = VDES_SHIP, .mmsi = 1});
    rng random = {10};
    uint64_t bad = 0;
    for (int64_t slot = EPOCH; slot < EPOCH + 20000; slot++) {
        vdes_packet packet = {.slot = slot - 3,
                              .carrier = VDES_ASM1 + slot % 2,
                              .link = 1 + slot % 7},
                    out[2];
        asm_summary summary;
        packet.size = vdes_link_payload_bytes(vdes_link_find(packet.link, NULL)) - !(slot % 50);
        rng_fill(&random, packet.bytes, packet.size);
        if (slot % 3) /* from one of a few sources, and to us */
            memcpy(packet.bytes + 2, (uint8_t[]){0, 0, 0, 0, 0, 0, 0, 8}, 8);
        bad += !asm_packet_describe(&packet, &summary, NULL);
        asm_node_receive(node, &packet);
        asm_node_slot(node, slot, out);
    }
    asm_counters counters = asm_node_counters(node);
    assert_int_equal(counters.malformed, bad);
    assert_in_range(bad, 10000, 19000);
    assert_true(counters.messages_received && counters.acks_sent && counters.incomplete);
    asm_node_destroy(node);
}

TEST(a_full_inbox_refuses_rather_than_forgets)
{
    asm_inbox inbox = {0};
    asm_counters counters = {0};
    buffer whole = {0};
    asm_message message = {.type = ASM_SCHEDULED_BROADCAST, .counter = 9, .bits = 16};
    for (message.source = 0; message.source < 500; message.source++)
        assert_int_equal(asm_inbox_add(&inbox, &message, EPOCH, &whole, &counters), ASM_TAKEN);
    assert_int_equal(inbox.count, ASM_INBOX_CHAINS);
    message = (asm_message){.type = ASM_ADDRESSED, .bits = 16};
    for (; message.source <= ASM_INBOX_RECORDS; message.source++)
        assert_int_equal(asm_inbox_add(&inbox, &message, EPOCH, &whole, &counters),
                         message.source < ASM_INBOX_RECORDS ? ASM_WHOLE : ASM_NO_ROOM);
    message.source = 0;
    assert_int_equal(asm_inbox_add(&inbox, &message, EPOCH, &whole, &counters), ASM_DUPLICATE);
    asm_inbox_expire(&inbox, EPOCH + ASM_MEMORY_SLOTS, &counters);
    assert_int_equal(inbox.count, 0);
    asm_inbox_free(&inbox);
    buffer_free(&whole);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_have_their_airtime_and_arrive),
        cmocka_unit_test(what_cannot_be_sent_is_refused_with_the_cause),
        cmocka_unit_test(three_retries_deliver_once_and_then_fail),
        cmocka_unit_test(a_retry_has_the_first_the_lost_and_the_last_block),
        cmocka_unit_test(a_receiver_that_restarts_gets_it_all_again),
        cmocka_unit_test(an_old_acknowledgement_confirms_nothing_new),
        cmocka_unit_test(nothing_is_sent_until_the_transmitter_says_so),
        cmocka_unit_test(distress_interrupts_a_chain_and_a_stopped_transfer_is_silent),
        cmocka_unit_test(a_geographic_broadcast_reaches_only_its_box),
        cmocka_unit_test(an_ais_message_is_carried_with_its_length),
        cmocka_unit_test(a_lossy_fleet_ends_every_transfer_truthfully),
        cmocka_unit_test(any_packets_are_counted_and_survived),
        cmocka_unit_test(a_full_inbox_refuses_rather_than_forgets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
