/* Short messages, random access, message 0 and boards. */
#include "common/util/mem.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/segment.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/vde_trial.h"

static const vdes_transfer NOTE = {.priority = MSI_ROUTINE, .single_slot = true, .size = 207};

static bool keeps_to_its_slots(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    assert_int_equal(vde_slot_map_function(trial->context, packet->carrier, packet->slot),
                     sender ? VDE_RAC : VDE_ASC);
    return true;
}

TEST(short_messages_go_every_way_with_and_without_acknowledgement)
{
    static const int ENDS[][2] = {{0, 1}, {1, 0}, {1, 2}, {0, -1}, {1, -1}};
    vde_board board;
    vde_board_default(&board);
    vde_trial *trial = vde_trial_create(2, 1);
    trial->tap = keeps_to_its_slots;
    trial->context = &board.map;
    for (size_t i = 0; i < 2 * COUNT_OF(ENDS); i++) {
        int from = ENDS[i / 2][0], to = ENDS[i / 2][1];
        vdes_transfer kind = NOTE;
        kind.unacknowledged = i % 2;
        trial_transfer *note = vde_trial_send(trial, from, to, kind);
        vde_trial_finish(trial, 6);
        assert_int_equal(note->end, to < 0 || i % 2 ? VDES_SENT : VDES_DELIVERED);
        assert_int_equal(note->receivers, to < 0 ? 7 & ~(1 << from) : 1 << to);
    }
    assert_int_equal(trial->sent_by_type[VDE_SHORT_ACKED], 3);
    assert_int_equal(trial->sent_by_type[VDE_ACK], 3);
    vde_trial_destroy(trial);
}

static bool lose_acks(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    if (sender)
        assert_int_equal(packet->bytes[12], trial->sent_by_type[VDE_SHORT_ACKED] - 1);
    return sender;
}

TEST(a_short_message_is_retried_three_times_and_delivered_once)
{
    vde_trial *trial = vde_trial_create(1, 2);
    trial->tap = lose_acks;
    trial_transfer *note = vde_trial_send(trial, 1, 0, NOTE);
    vde_trial_finish(trial, 20);
    assert_true(note->end == VDES_FAILED && note->receivers);
    assert_int_equal(trial->sent_by_type[VDE_SHORT_ACKED], 4);
    assert_int_equal(vde_node_counters(trial->stations[0].node).replayed, 3);
    vde_heard heard[2];
    assert_int_equal(vde_node_heard(trial->stations[0].node, heard, 2), 1);
    assert_true(heard->mmsi == 247000001 && heard->cqi == 120 && heard->link == 17);
    vde_trial_destroy(trial);
}

/* The owner finds in the summary whom a packet confirms, and holds it until their data is stored.
 */
TEST(the_summary_of_a_packet_full_of_acknowledgements_leaves_none_out)
{
    vde_node *shore = vde_node_create(&(vdes_identity){.role = VDES_SHORE, .mmsi = TRIAL_SHORE});
    for (uint32_t ship = 247000001; ship <= 247000005; ship++) {
        vdes_packet note = {.slot = 18, .link = 17};
        vde_message head = {.type = VDE_SHORT_ACKED, .source = ship, .destination = TRIAL_SHORE};
        vde_short_add(&note, head, &(vde_segment){.data = (const uint8_t *)"x", .size = 1});
        vde_node_receive(shore, &note);
    }
    vdes_packet out[2];
    vde_summary parts[VDE_MAX_SUMMARY];
    assert_int_equal(vde_node_slot(shore, 24, out), 1);
    assert_int_equal(vde_packet_summarise(out, parts), 10);
    assert_int_equal(parts[9].destination, 247000005);
    vde_node_destroy(shore);
}

/* Of the first frame's twelve RAC slots on the lower leg, the n-th has the n-th use. */
static vde_slot_use use_of(void *context, int64_t slot)
{
    static const vde_slot_use USES[] = {{0},           {false, 0, 1}, {false, 0, 2},
                                        {false, 1, 0}, {false, 2, 2}, {true, 0, 0}};
    return USES[slot < 90 ? ((const char *)context)[slot / 6 - 3] - '1' : 5];
}

TEST(candidate_slots_follow_the_five_rules)
{
    static const struct {
        const char *rules; /* 6 is unavailable */
        unsigned chosen;
    } CASES[] = {{"111111112345", 0x0FF}, {"543221111111", 0xFF8}, {"111122334456", 0x0FF},
                 {"556644443321", 0xFF0}, {"666555555511", 0xFF8}, {"111111166666", 0}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        unsigned chosen = 0;
        for (uint64_t seed = 0; seed < 100; seed++) {
            vde_node *ship = vde_node_create(
                &(vdes_identity){.role = VDES_SHIP, .mmsi = 247000001, .seed = seed});
            vde_node_set_oracle(ship, use_of, (void *)CASES[i].rules);
            vdes_transfer note = {1, TRIAL_SHORE, MSI_ROUTINE, true, true, (const uint8_t *)"x", 1};
            assert_true(vde_node_send(ship, &note, NULL));
            vdes_packet out[2];
            for (int64_t slot = 1; slot < 500; slot = vde_node_next_slot(ship, slot + 1))
                if (vde_node_slot(ship, slot, out))
                    chosen |= slot >= 18 && slot < 90 ? 1u << (slot / 6 - 3) : ~0u;
            vde_node_destroy(ship);
        }
        assert_int_equal(chosen, CASES[i].chosen);
    }
}

static int64_t longest_wait(vde_trial *trial)
{
    int64_t longest = 0;
    for (int i = 0; i < 5; i++) {
        vde_trial_send(trial, 1, 0, NOTE);
        int64_t slots = vde_trial_finish(trial, 40);
        longest = slots > longest ? slots : longest;
    }
    return longest;
}

TEST(message_0_widens_the_interval_until_it_lapses)
{
    vde_trial *trial = vde_trial_create(1, 3);
    assert_between(longest_wait(trial), 1, 235 + 30);
    vde_node_set_access(trial->stations[0].node, (vde_access_control){.selection_interval = 400});
    vde_trial_run(trial, TRIAL_FRAME);
    assert_between(longest_wait(trial), 600, 2400 + 30);
    vde_trial_restart(trial, 0);
    vde_trial_run(trial, 8 * VDES_SLOTS_PER_FRAME);
    assert_between(longest_wait(trial), 1, 235 + 30);
    vde_trial_destroy(trial);
}

static bool lose_ships(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)trial;
    (void)packet;
    return !sender;
}

TEST(a_ship_keeps_asking_while_message_0_tells_of_a_crowd)
{
    vde_trial *trial = vde_trial_create(1, 8);
    vde_node_set_access(trial->stations[0].node, (vde_access_control){.selection_interval = 60});
    trial->tap = lose_ships;
    trial_transfer *file =
        vde_trial_send(trial, 1, 0, (vdes_transfer){.priority = MSI_ROUTINE, .size = 900});
    while (trial->sent_by_type[VDE_REQUEST] < 12 && !file->ended)
        vde_trial_run(trial, TRIAL_FRAME);
    trial->tap = NULL;
    vde_trial_finish(trial, 150);
    assert_int_equal(file->end, VDES_DELIVERED);
    vde_trial_destroy(trial);
}

TEST(message_0_limits_the_short_messages_of_a_minute_but_not_distress)
{
    vde_trial *trial = vde_trial_create(1, 4);
    vde_node_set_access(trial->stations[0].node, (vde_access_control){.short_message_limit = 2});
    vde_trial_run(trial, TRIAL_FRAME);
    for (int i = 0; i < 5; i++)
        vde_trial_send(trial, 1, 0, NOTE);
    vde_trial_run(trial, 15 * TRIAL_FRAME);
    assert_int_equal(trial->sent_by_type[VDE_SHORT_ACKED], 2);
    vde_trial_send(trial, 1, 0,
                   (vdes_transfer){.priority = MSI_DISTRESS, .single_slot = true, .size = 9});
    vde_trial_run(trial, 8 * TRIAL_FRAME);
    assert_int_equal(trial->sent_by_type[VDE_SHORT_ACKED], 3);
    vde_trial_run(trial, 25 * TRIAL_FRAME);
    assert_int_equal(trial->sent_by_type[VDE_SHORT_ACKED], 5);
    vde_trial_destroy(trial);
}

TEST(a_ship_follows_a_board_only_in_its_area_and_time_and_checks_its_signature)
{
    ecdsa_key key, other;
    ecdsa_key_generate(&key);
    ecdsa_key_generate(&other);
    vde_trial *trial = vde_trial_create(1, 5);
    vde_node *ship = trial->stations[1].node;
    vde_board_status status;
    vde_node_set_position(ship, 43, 13);
    vde_trial_board(trial, NULL, &key);
    assert_false(vde_node_board(ship, &status));
    vde_node_set_position(ship, 45, 13);
    assert_true(vde_node_board(ship, &status));
    assert_true(status.station == TRIAL_SHORE && status.station_id == 3 && status.version == 7);
    assert_int_equal(status.signature, VDE_SIGNATURE_UNCHECKED);
    vde_node_trust(ship, key.point);
    assert_true(vde_node_board(ship, &status) && status.signature == VDE_SIGNATURE_GOOD);
    vde_node_trust(ship, other.point);
    assert_true(vde_node_board(ship, &status) && status.signature == VDE_SIGNATURE_BAD);

    trial->slot = vde_node_next_slot(ship, trial->slot);
    assert_true(vde_node_board(ship, &status));
    vde_trial_run(trial, 1);
    assert_false(vde_node_board(ship, &status));
    assert_true(vde_node_next_slot(ship, trial->slot) == INT64_MAX);
    vde_trial_destroy(trial);
}

static bool note_board_frames(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)sender;
    assert_int_equal(packet->link, VDE_BOARD_LINK);
    *(uint32_t *)trial->context |= 1u << packet->slot % VDES_SLOTS_PER_FRAME / TRIAL_FRAME;
    return true;
}

TEST(the_board_goes_out_only_in_the_frames_of_the_sharing_plan)
{
    static const uint32_t PLAN = 1 << 6 | 1 << 24;
    uint32_t used = 0;
    vde_board_status status;
    vde_trial *trial = vde_trial_create(1, 9);
    vde_node_set_board_frames(trial->stations[0].node, PLAN);
    trial->tap = note_board_frames;
    trial->context = &used;
    vde_trial_board(trial, NULL, NULL);
    assert_int_equal(used, 0);
    vde_trial_run(trial, 4 * VDES_SLOTS_PER_FRAME);
    assert_int_equal(used, PLAN);
    assert_true(trial->sent_by_type[VDE_BOARD_END] >= 3);
    assert_true(vde_node_board(trial->stations[1].node, &status));
    vde_trial_destroy(trial);
}

TEST(a_ship_that_leaves_a_service_area_watches_three_frames_before_it_takes_a_channel)
{
    for (uint64_t seed = 0; seed < 5; seed++) {
        vde_trial *trial = vde_trial_create(1, seed);
        vde_trial_board(trial, NULL, NULL);
        vde_node_set_position(trial->stations[1].node, 43, 13);
        trial_transfer *file = vde_trial_send(trial, 1, -1, (vdes_transfer){.size = 900});
        vde_trial_run(trial, 3 * TRIAL_FRAME);
        assert_int_equal(trial->sent_by_type[VDE_ALLOCATION], 0);
        vde_trial_finish(trial, 12);
        assert_int_equal(file->end, VDES_SENT);
        vde_trial_destroy(trial);
    }
}

TEST(sessions_follow_a_custom_map_with_one_leg_and_shorter_channels)
{
    vde_layout layout = {
        .physical_count = 1,
        .physical = {{.frequency = VDE_UPPER_FREQUENCY,
                      .bandwidth = VDE_BANDWIDTH_100,
                      .ships_transmit = true,
                      .run_counts = {3, 3}}},
        .runs = {
            {VDE_BBSC, 3}, {VDE_ASC, 4}, {VDE_RAC, 8}, {VDE_DC, 9}, {VDE_DSCH, 1}, {VDE_RAC, 5}}};
    vde_slot_map map;
    vde_slot_map_build(&map, &layout);
    vde_trial *trial = vde_trial_create(2, 6);
    vde_trial_use_map(trial, &map, false);
    vde_trial_board(trial, &layout, NULL);
    trial_transfer *sent = vde_trial_send(trial, 0, 1, (vdes_transfer){.size = 30000});
    vde_trial_send(trial, 2, 0, (vdes_transfer){.size = 30000});
    vde_trial_send(trial, 1, 0, NOTE);
    vde_trial_finish(trial, 40);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(sent[i].end, VDES_DELIVERED);
    vde_trial_destroy(trial);
}

static vde_slot_use every_fifth_slot(void *context, int64_t slot)
{
    (void)context;
    return (vde_slot_use){.unavailable = slot % 5 == 0};
}

static bool spares_ais(vde_trial *trial, size_t sender, const vdes_packet *packet)
{
    (void)trial;
    assert_true(!sender || packet->slot % 5);
    return true;
}

TEST(a_session_leaves_out_the_slots_of_the_ships_own_ais)
{
    vde_trial *trial = vde_trial_create(1, 7);
    vde_node_set_oracle(trial->stations[1].node, every_fifth_slot, NULL);
    trial->tap = spares_ais;
    trial_transfer *file = vde_trial_send(trial, 1, 0, (vdes_transfer){.size = 30000});
    vde_trial_finish(trial, 12);
    assert_int_equal(file->end, VDES_DELIVERED);
    assert_int_equal(vde_node_counters(trial->stations[1].node).fragments_repeated, 0);
    vde_trial_destroy(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_messages_go_every_way_with_and_without_acknowledgement),
        cmocka_unit_test(a_short_message_is_retried_three_times_and_delivered_once),
        cmocka_unit_test(the_summary_of_a_packet_full_of_acknowledgements_leaves_none_out),
        cmocka_unit_test(candidate_slots_follow_the_five_rules),
        cmocka_unit_test(message_0_widens_the_interval_until_it_lapses),
        cmocka_unit_test(a_ship_keeps_asking_while_message_0_tells_of_a_crowd),
        cmocka_unit_test(message_0_limits_the_short_messages_of_a_minute_but_not_distress),
        cmocka_unit_test(a_ship_follows_a_board_only_in_its_area_and_time_and_checks_its_signature),
        cmocka_unit_test(the_board_goes_out_only_in_the_frames_of_the_sharing_plan),
        cmocka_unit_test(
            a_ship_that_leaves_a_service_area_watches_three_frames_before_it_takes_a_channel),
        cmocka_unit_test(sessions_follow_a_custom_map_with_one_leg_and_shorter_channels),
        cmocka_unit_test(a_session_leaves_out_the_slots_of_the_ships_own_ais),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
