#include "common/util/mem.h"
#include "proto/vdes/slot.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/vde_trial.h"

#define FILE_OF(bytes) ((vdes_transfer){.priority = MSI_ROUTINE, .size = (bytes)})

static vde_counters counters(const vde_trial *trial, size_t station)
{
    return vde_node_counters(trial->stations[station].node);
}

static void assert_all_delivered(const vde_trial *trial)
{
    for (size_t i = 0; i < trial->transfer_count; i++)
        assert_int_equal(trial->transfers[i].end, VDES_DELIVERED);
}

TEST(files_of_every_boundary_size_go_both_ways_in_simplex_and_duplex)
{
    static const size_t SIZES[] = {1, 197, 198, 665, 666, 1330, 1331, 9310, 9311, 30000};
    vde_board board;
    vde_board_default(&board);
    for (int duplex = 0; duplex < 2; duplex++) {
        vde_trial *trial = vde_trial_create(2, 1);
        vde_trial_use_map(trial, &board.map, duplex);
        for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
            vde_trial_send(trial, 0, 1, FILE_OF(SIZES[i]));
            vde_trial_send(trial, 2, 0, FILE_OF(SIZES[i]));
            vde_trial_finish(trial, 15);
        }
        assert_all_delivered(trial);
        assert_int_equal(trial->data_collisions, 0);
        assert_int_equal(counters(trial, 0).fragments_repeated, 0);
        assert_int_equal(counters(trial, 2).fragments_repeated, 0);
        assert_int_equal(counters(trial, 0).reassembly_bytes, 0);
        vde_trial_destroy(trial);
    }
}

TEST(five_ships_receive_at_least_143_kbit_per_second)
{
    vde_trial *trial = vde_trial_create(5, 2);
    for (int i = 0; i < 100; i++)
        vde_trial_send(trial, 0, 1 + i % 5, FILE_OF(25000));
    double seconds = vde_trial_finish(trial, 80) * VDES_SLOT_SECONDS;
    assert_all_delivered(trial);
    assert_between(100 * 25000 * 8 / seconds, 143000, 159400);
    vde_trial_destroy(trial);
}

static bool watch_links(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)sender;
    unsigned *by_link = trial->context;
    if (packet->bytes[0] == VDE_ACK)
        assert_int_equal(packet->link, 17);
    if (packet->bytes[0] == VDE_CONTINUATION) {
        by_link[packet->link]++;
        by_link[0] += packet->bytes[14] == 255;
    }
    return true;
}

TEST(a_megabyte_survives_loss_the_wrap_and_changes_of_link)
{
    for (size_t from = 0; from < 2; from++) {
        unsigned by_link[20] = {0};
        vde_trial *trial = vde_trial_create(1, 3);
        trial->loss = 0.1;
        trial->tap = watch_links;
        trial->context = by_link;
        trial_transfer *file = vde_trial_send(trial, from, !from, FILE_OF(1 << 20));
        static const int CQIS[] = {120, 60, 86, 120, 75};
        for (size_t i = 0; i < COUNT_OF(CQIS); i++) {
            trial->cqi = CQIS[i];
            vde_trial_run(trial, 25 * TRIAL_FRAME + 40);
        }
        assert_between(file->progress, 300000, 1000000);
        trial->cqi = 120;
        vde_trial_finish(trial, 150);
        assert_all_delivered(trial);
        assert_true(by_link[0] > 1 && by_link[17] > 100 && by_link[18] > 50 && by_link[19] > 500);
        vde_trial_destroy(trial);
    }
}

static bool lose_tenth_fragment(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)sender;
    vde_message *acks = trial->context, messages[VDE_MAX_MESSAGES];
    size_t count;
    assert_int_equal(vde_packet_read(packet, messages, &count), VDE_PACKET_GOOD);
    unsigned seen = trial->sent_by_type[VDE_ACK];
    if (messages[0].type == VDE_ACK && seen <= 3) {
        acks[seen - 1] = messages[0];
        return seen == 3;
    }
    return seen || messages[0].place != 10;
}

TEST(the_third_mask_repairs_a_session_whose_first_two_acknowledgements_were_lost)
{
    vde_message acks[3] = {0};
    vde_trial *trial = vde_trial_create(1, 4);
    trial->tap = lose_tenth_fragment;
    trial->context = acks;
    vde_trial_send(trial, 0, 1, FILE_OF(30000));
    vde_trial_finish(trial, 12);
    assert_all_delivered(trial);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(acks[i].masks[2 - i], 0x0200);
    assert_int_equal(acks[1].acm, VDE_ACM_FASTER);
    assert_int_equal(acks[1].cqi, 120);
    assert_int_equal(counters(trial, 0).fragments_repeated, 1);
    vde_trial_destroy(trial);
}

TEST(broadcasts_reach_everyone_from_shore_and_from_ships_inside_and_outside)
{
    for (int inside = 0; inside < 2; inside++) {
        vde_trial *trial = vde_trial_create(4, 5);
        trial->stations[4].identity.role = VDES_LISTENER;
        vde_trial_restart(trial, 4);
        if (inside)
            vde_trial_board(trial, NULL, NULL);
        for (size_t from = 0; from < 2; from++) {
            for (size_t size = 50; size < 30000; size *= 20) {
                trial_transfer *file = vde_trial_send(trial, from, -1, FILE_OF(size));
                vde_trial_finish(trial, 16);
                assert_int_equal(file->end, VDES_SENT);
                assert_int_equal(file->receivers, 0x1F & ~(1u << from));
            }
        }
        assert_int_equal(trial->sent_by_type[VDE_ACK], 0);
        assert_int_equal(counters(trial, 4).packets_sent, 0);
        vde_trial_destroy(trial);
    }
}

static bool only_shore_assigns(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)trial;
    vde_summary summary[VDE_MAX_SUMMARY];
    for (size_t i = vde_packet_summarise(packet, summary); i-- > 0;)
        assert_true(summary[i].type != VDE_ALLOCATION || sender == 0);
    return true;
}

TEST(ships_send_to_each_other_inside_and_outside_a_service_area)
{
    for (int inside = 0; inside < 2; inside++) {
        vde_trial *trial = vde_trial_create(8, 6);
        trial->stations[0].off = !inside;
        trial->tap = inside ? only_shore_assigns : NULL;
        vde_trial_board(trial, NULL, NULL);
        /* Each pair starts while the others are busy, and must find a free channel. */
        for (int pair = 0; pair < 4; pair++) {
            vde_trial_send(trial, 1 + 2 * pair, 2 + 2 * pair, FILE_OF(300000));
            vde_trial_run(trial, 8 * TRIAL_FRAME);
        }
        vde_trial_finish(trial, 60);
        assert_all_delivered(trial);
        assert_int_equal(trial->data_collisions, 0);
        vde_trial_destroy(trial);
    }
}

TEST(a_broadcast_that_lacks_a_part_is_never_delivered_and_is_let_go)
{
    vde_trial *trial = vde_trial_create(2, 7);
    trial_transfer *file = vde_trial_send(trial, 0, -1, FILE_OF(20000));
    vde_trial_run(trial, 3 * TRIAL_FRAME);
    trial->stations[2].off = true;
    vde_trial_run(trial, TRIAL_FRAME);
    trial->stations[2].off = false;
    vde_trial_finish(trial, 10);
    vde_trial_run(trial, 5 * TRIAL_FRAME);
    assert_int_equal(file->receivers, 1 << 1);
    assert_int_equal(counters(trial, 2).damaged, 1);
    assert_int_equal(counters(trial, 2).reassembly_bytes, 0);
    vde_trial_destroy(trial);
}

TEST(a_transfer_resumes_after_a_long_time_without_a_grant)
{
    static const int ENDS[][2] = {{0, 1}, {1, 0}, {0, -1}};
    for (size_t i = 0; i < COUNT_OF(ENDS); i++) {
        vde_trial *trial = vde_trial_create(1, 8);
        trial_transfer *file = vde_trial_send(trial, ENDS[i][0], ENDS[i][1], FILE_OF(100000));
        vde_trial_run(trial, 6 * TRIAL_FRAME);
        trial->no_grants = true;
        vde_trial_run(trial, 200 * TRIAL_FRAME);
        assert_true(file->started && !file->ended);
        trial->no_grants = false;
        vde_trial_finish(trial, 40);
        assert_int_equal(file->end, ENDS[i][1] < 0 ? VDES_SENT : VDES_DELIVERED);
        assert_int_equal(file->receivers, 1 << !ENDS[i][0]);
        assert_int_equal(counters(trial, ENDS[i][0]).fragments_repeated, 0);
        vde_trial_destroy(trial);
    }
}

TEST(an_absent_receiver_is_reported)
{
    static const int ENDS[][3] = {{0, 1, 25}, {1, 0, 800}, {1, 2, 50}};
    for (size_t i = 0; i < COUNT_OF(ENDS); i++) {
        vde_trial *trial = vde_trial_create(2, 9);
        trial->stations[ENDS[i][1]].off = true;
        trial_transfer *file = vde_trial_send(trial, ENDS[i][0], ENDS[i][1], FILE_OF(5000));
        vde_trial_finish(trial, ENDS[i][2]);
        assert_int_equal(file->end, VDES_FAILED);
        vde_trial_destroy(trial);
    }
}

static bool lose_acks(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)trial;
    (void)sender;
    return packet->bytes[0] != VDE_ACK;
}

TEST(a_restarted_sender_that_missed_the_last_acknowledgement_makes_no_duplicate)
{
    for (size_t from = 0; from < 2; from++) {
        vde_trial *trial = vde_trial_create(1, 10);
        trial->tap = lose_acks;
        trial_transfer *file = vde_trial_send(trial, from, !from, FILE_OF(2000));
        vde_trial_run(trial, 6 * TRIAL_FRAME);
        assert_true(file->receivers && !file->ended);
        vde_trial_restart(trial, from);
        trial->tap = NULL;
        assert_true(vde_node_send(trial->stations[from].node, &file->transfer, NULL));
        vde_trial_finish(trial, 10);
        assert_all_delivered(trial);
        assert_true(counters(trial, !from).replayed > 0);
        vde_trial_destroy(trial);
    }
}

TEST(a_restarted_receiver_that_is_reminded_makes_no_duplicate)
{
    vde_trial *trial = vde_trial_create(1, 15);
    trial->tap = lose_acks;
    trial_transfer *file = vde_trial_send(trial, 1, 0, FILE_OF(2000));
    vde_trial_run(trial, 6 * TRIAL_FRAME);
    assert_true(file->receivers && !file->ended);
    uint64_t tag = vde_node_arrival_tag(trial->stations[0].node);
    vde_trial_restart(trial, 0);
    vde_node_remember(trial->stations[0].node, trial->stations[1].identity.mmsi, tag);
    trial->tap = NULL;
    vde_trial_finish(trial, 20);
    assert_all_delivered(trial);
    vde_trial_destroy(trial);
}

TEST(either_end_may_restart_in_the_middle)
{
    for (size_t i = 0; i < 4; i++) {
        size_t from = i % 2, restarted = i / 2;
        vde_trial *trial = vde_trial_create(1, 11);
        trial_transfer *file = vde_trial_send(trial, from, !from, FILE_OF(100000));
        vde_trial_run(trial, 7 * TRIAL_FRAME + 30);
        assert_true(file->progress && !file->receivers);
        vde_trial_restart(trial, restarted);
        if (restarted == from)
            assert_true(vde_node_send(trial->stations[from].node, &file->transfer, NULL));
        vde_trial_finish(trial, 60);
        assert_all_delivered(trial);
        vde_trial_destroy(trial);
    }
}

TEST(distress_overtakes_a_file_under_way_and_a_stopped_one_says_no_more)
{
    vde_trial *trial = vde_trial_create(1, 12);
    trial_transfer *slow = vde_trial_send(trial, 0, 1, FILE_OF(200000));
    vde_trial_run(trial, 4 * TRIAL_FRAME);
    trial_transfer *urgent =
        vde_trial_send(trial, 0, 1, (vdes_transfer){.priority = MSI_DISTRESS, .size = 3000});
    vde_trial_run(trial, 2 * TRIAL_FRAME + 10);
    assert_int_equal(urgent->end, VDES_DELIVERED);
    vde_node_stop(trial->stations[0].node, slow->transfer.id);
    slow->ended = true;
    vde_trial_run(trial, 30 * TRIAL_FRAME);
    assert_int_equal(slow->receivers, 0);
    vde_trial_destroy(trial);
}

TEST(nothing_counts_as_sent_until_it_has_gone_out)
{
    vde_trial *trial = vde_trial_create(1, 13);
    trial->stations[0].identity.reports_emission = true;
    trial->stations[1].identity.role = VDES_LISTENER;
    vde_trial_restart(trial, 0);
    vde_trial_restart(trial, 1);
    trial->unsent = 1;
    trial_transfer *file = vde_trial_send(trial, 0, -1, FILE_OF(8000));
    trial_transfer *note =
        vde_trial_send(trial, 0, -1, (vdes_transfer){.single_slot = true, .size = 40});
    vde_trial_run(trial, 5 * TRIAL_FRAME);
    assert_false(file->started || note->started);
    trial->unsent = 0.1;
    vde_trial_finish(trial, 30);
    assert_true(file->end == VDES_SENT && file->receivers);
    assert_true(note->end == VDES_SENT && note->receivers);
    vde_trial_destroy(trial);
}

TEST(a_poll_fetches_what_a_ship_holds_and_fails_without_an_answer)
{
    vde_trial *trial = vde_trial_create(3, 14);
    vde_node_set_access(trial->stations[0].node, (vde_access_control){.system_status = 20});
    vde_trial_run(trial, TRIAL_FRAME);
    trial_transfer *file = vde_trial_send(trial, 1, 0, FILE_OF(20000));
    vde_trial_run(trial, 10 * TRIAL_FRAME);
    assert_int_equal(counters(trial, 1).packets_sent, 0);
    trial->stations[3].off = true;
    trial_transfer *polls = vde_trial_poll(trial, 1);
    vde_trial_poll(trial, 2);
    vde_trial_poll(trial, 3);
    vde_trial_finish(trial, 15);
    assert_int_equal(file->end, VDES_DELIVERED);
    assert_int_equal(polls[0].end, VDES_DELIVERED);
    assert_int_equal(polls[1].end, VDES_DELIVERED);
    assert_int_equal(polls[2].end, VDES_FAILED);
    vde_trial_destroy(trial);
}

TEST(any_mix_of_traffic_ends_truthfully_under_loss_and_late_decoding)
{
    size_t failed = 0, all = 0;
    for (uint64_t seed = 0; seed < 8; seed++) {
        vde_trial *trial = vde_trial_create(9, 100 + seed);
        vde_trial_board(trial, NULL, NULL);
        trial->loss = 0.1;
        trial->latency = (int)(seed % TRIAL_MAX_LATENCY);
        for (int i = 0; i < 60; i++) {
            rng *random = &trial->random;
            size_t from = rng_below(random, 2) ? 0 : rng_below(random, 10);
            int to = rng_below(random, 2) && from ? 0 : (int)rng_below(random, 10);
            vdes_transfer kind = {.priority = 1 + rng_below(random, 3),
                                  .single_slot = rng_below(random, 4) == 0,
                                  .unacknowledged = rng_below(random, 8) == 0};
            kind.size = 8 + rng_below(random, kind.single_slot ? 200 : 20000);
            vde_trial_send(trial, from, (size_t)to == from ? -1 : to, kind);
            vde_trial_run(trial, rng_below(random, 100));
        }
        vde_trial_finish(trial, 300);
        for (size_t i = 0; i < trial->transfer_count; i++, all++)
            failed += trial->transfers[i].end == VDES_FAILED;
        assert_int_equal(trial->data_collisions, 0);
        vde_trial_run(trial, 25 * TRIAL_FRAME);
        static vde_want wants[VDE_MAX_WANTS];
        assert_int_equal(vde_node_wants(trial->stations[0].node, wants), 0);
        vde_trial_destroy(trial);
    }
    assert_true(failed * 100 <= all);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_of_every_boundary_size_go_both_ways_in_simplex_and_duplex),
        cmocka_unit_test(five_ships_receive_at_least_143_kbit_per_second),
        cmocka_unit_test(a_megabyte_survives_loss_the_wrap_and_changes_of_link),
        cmocka_unit_test(
            the_third_mask_repairs_a_session_whose_first_two_acknowledgements_were_lost),
        cmocka_unit_test(broadcasts_reach_everyone_from_shore_and_from_ships_inside_and_outside),
        cmocka_unit_test(ships_send_to_each_other_inside_and_outside_a_service_area),
        cmocka_unit_test(a_broadcast_that_lacks_a_part_is_never_delivered_and_is_let_go),
        cmocka_unit_test(a_transfer_resumes_after_a_long_time_without_a_grant),
        cmocka_unit_test(an_absent_receiver_is_reported),
        cmocka_unit_test(
            a_restarted_sender_that_missed_the_last_acknowledgement_makes_no_duplicate),
        cmocka_unit_test(a_restarted_receiver_that_is_reminded_makes_no_duplicate),
        cmocka_unit_test(either_end_may_restart_in_the_middle),
        cmocka_unit_test(distress_overtakes_a_file_under_way_and_a_stopped_one_says_no_more),
        cmocka_unit_test(nothing_counts_as_sent_until_it_has_gone_out),
        cmocka_unit_test(a_poll_fetches_what_a_ship_holds_and_fails_without_an_answer),
        cmocka_unit_test(any_mix_of_traffic_ends_truthfully_under_loss_and_late_decoding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
