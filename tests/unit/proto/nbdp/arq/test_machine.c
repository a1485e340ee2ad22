/* One machine against scripts taken from the text of M.625-4 Annex 1, section 3. */
#include "tests/unit/support/test.h"

#include <stdio.h>

#include "common/util/mem.h"
#include "proto/nbdp/arq/machine.h"

/* The station of 2.5's example is PEARDBY, with checksums Z E R. The other, 002320001, is VVOTVVX,
 * with O, M and X. The selective call numbers 3220 and 1234 are KQQV and XQKM. */
#define SHIP "364775427"
#define COAST "002320001"

/* Tables 1 and 2 as printed. In scripts 1 to 5 are the control signals, a and b alpha and beta, q
 * is RQ, ^ and _ the figure and letter shifts, < and = CR and LF; * is mutilated or nothing. */
static const char *const CODE[] = {
    "ABBBYYYB", "BYBYYBBB", "CBYBBBYY", "DBBYYBYB", "EYBBYBYB", "FBBYBBYY", "GBYBYBBY", "HBYYBYBB",
    "IBYBBYYB", "KYBBBBYY", "LBYBYYBB", "MBYYBBBY", "NBYYBBYB", "OBYYYBBB", "PBYBBYBY", "QYBBBYBY",
    "RBYBYBYB", "SBBYBYYB", "TYYBYBBB", "UYBBBYYB", "VYYBBBBY", "WBBBYYBY", "XYBYBBBY", "YBBYBYBY",
    "ZBBYYYBB", "<YYYBBBB", "=YYBBYBB", "_YBYBBYB", "^YBBYBBY", "1BYBYYBB", "2YBYBYBB", "3BYYBBYB",
    "4BYBYBBY", "5BYYBYBB", "bBBYYBBY", "aBBBBYYY", "qYBBYYBB",
};

static arq_machine *machine;
static buffer events, text;

static arq_burst parse(const char *word)
{
    arq_burst burst = {0};
    for (; *word && *word != '*'; word++, burst.count++) {
        for (size_t i = 0; i < COUNT_OF(CODE); i++)
            for (int bit = 0; CODE[i][0] == *word && bit < 7; bit++)
                burst.signals[burst.count] |= (CODE[i][1 + bit] == 'B') << bit;
        assert_int_not_equal(burst.signals[burst.count], 0);
    }
    return burst;
}

static void note(void *context, const arq_event *event)
{
    static const char *const NAMES[] = {"incoming",   "connected", "",         "",      "turn",
                                        "answerback", "rephasing", "rephased", "ended", "failed"};
    (void)context;
    if (event->kind == ARQ_EVENT_TEXT)
        buffer_printf(&text, "%s", event->text);
    else if (event->kind != ARQ_EVENT_ACKNOWLEDGED)
        buffer_printf(&events, "%s(%s)", NAMES[event->kind],
                      event->failure ? arq_failure_name(event->failure) : event->text);
}

/* Plays cycles of the form heard:sent. */
static void play(const char *script)
{
    char heard[4], sent[4];
    for (int used = 0; sscanf(script, " %3[^:]:%3s%n", heard, sent, &used) == 2; script += used) {
        arq_burst got = arq_machine_step(machine, parse(heard));
        if (!arq_burst_equal(got, parse(sent)))
            fail_msg("sent %d signals, %02X %02X %02X, at \"%s\"", got.count, got.signals[0],
                     got.signals[1], got.signals[2], script);
        arq_machine_report(machine, note, NULL);
    }
    assert_string_equal(script, "");
}

static void repeat(int times, const char *script)
{
    while (times--)
        play(script);
}

static void expect(const char *expected)
{
    assert_string_equal(buffer_text(&events), expected);
    buffer_free(&events);
}

static void finish(void)
{
    arq_machine_destroy(machine);
    machine = NULL;
    buffer_free(&events);
    buffer_free(&text);
}

static void start(const char *mmsi, const char *selcall, bool no_rephasing)
{
    finish();
    machine = arq_machine_create(&(arq_machine_options){mmsi, selcall, "SHIP", no_rephasing}, NULL);
    assert_non_null(machine);
}

static void call(const char *identity)
{
    start(COAST, "3220", false);
    assert_true(arq_machine_call(machine, identity, NULL));
}

static void queue(const char *words)
{
    assert_true(arq_machine_send(machine, words, NULL));
}

static void command(arq_command which)
{
    assert_true(arq_machine_command(machine, which, NULL));
}

static size_t acknowledged(void)
{
    return arq_machine_status(machine).acknowledged;
}

static void master(const char *words)
{
    call(SHIP);
    queue(words);
    play("*:PqE *:qAR *:DBY 4:VaV Z:aOT E:VVX R:qqq");
}

static void slave(void)
{
    start(SHIP, "1234", false);
    play("PqE:* qAR:* DBY:4 VaV:Z aOT:E VVX:R qqq:1");
    expect("incoming()connected(" COAST ")");
}

TEST(the_master_identifies_sends_and_ends)
{
    master("AB1\n");
    command(ARQ_COMMAND_END);
    play("1:_AB 2:^Q<");
    assert_int_equal(acknowledged(), 2);
    play("1:=bb");
    assert_int_equal(acknowledged(), 3);
    play("2:aaa 2:aaa 1:*");
    assert_int_equal(acknowledged(), 4);
    expect("connected(" SHIP ")ended()");
    finish();
}

TEST(the_slave_prints_each_block_once_and_acknowledges_the_end)
{
    slave();
    play("_AB:2 *:2 qqq:2 CqD:2 ^Q<:1 *:1 =bb:2 bbb:1 aaa:2 *:*");
    assert_string_equal(buffer_text(&text), "AB1\n");
    expect("ended()");
    finish();
}

TEST(the_sender_repeats_and_asks_for_repetition)
{
    master("ABCDE");
    play("1:_AB 1:_AB *:qqq 4:qqq q:qqq 1:_AB *:qqq 2:CDE 1:bbb");
    assert_int_equal(arq_machine_status(machine).repetitions, 6);
    finish();
}

TEST(four_signals_need_two_equal_answers_running)
{
    call("1234");
    queue("AB");
    play("*:XqQ *:KMq 1:XqQ *:KMq 1:XqQ 2:KMq 2:_AB 1:bbb");
    expect("connected(1234)");
    start(SHIP, "1234", false);
    play("XqQ:* *:* KMq:* *:* XqQ:* KMq:1 XqQ:1 _AB:2");
    expect("incoming()connected()");
    finish();
}

TEST(other_stations_calls_are_not_answered)
{
    start(SHIP, "1234", false);
    repeat(3, "PqE:* qAR:* DBZ:*");
    repeat(3, "XqQ:* KPq:*");
    expect("");
    finish();
}

TEST(a_call_lasts_128_cycles_and_then_waits_as_long)
{
    sc_error err;
    call("1234");
    repeat(64, "*:XqQ *:KMq");
    play("*:*");
    expect("failed(no_answer)");
    repeat(127, "*:*");
    assert_false(arq_machine_call(machine, "1234", &err));
    assert_int_equal(err.kind, ERROR_UNAVAILABLE);
    play("*:*");
    assert_true(arq_machine_call(machine, "1234", &err));
    finish();
}

TEST(cs3_or_cs5_in_answer_to_a_call_means_busy)
{
    call("1234");
    play("*:XqQ 3:*");
    expect("failed(busy)");
    call(SHIP);
    play("*:PqE 5:aaa *:aaa 1:*");
    expect("failed(busy)");
    assert_false(arq_machine_call(machine, SHIP, NULL));
    finish();
}

TEST(the_master_repeats_identification_as_3_6_12_to_3_6_18_say)
{
    call(SHIP);
    play("*:PqE 4:VaV 4:VaV *:VaV q:VaV A:VaV Z:aOT *:aOT E:VVX q:VVX R:qqq *:qqq q:qqq 3:bab");
    call(SHIP);
    play("*:PqE 4:VaV A:VaV A:aaa *:aaa *:aaa *:aaa *:*");
    expect("failed(identification)");
    call(SHIP);
    play("*:PqE 4:VaV A:VaV B:VaV A:VaV B:VaV A:*");
    expect("failed(identification)");
    call(SHIP);
    play("*:PqE 4:VaV");
    repeat(31, "*:VaV");
    play("*:*");
    expect("failed(identification)");
    finish();
}

TEST(the_slave_repeats_identification_as_3_6_14_to_3_6_18_say)
{
    start(SHIP, NULL, false);
    play("PqE:* qAR:* DBY:4 PqE:4 *:4 DBY:4 VaA:Z *:q VaV:q VaV:Z qqq:q aOT:E aOT:E VVX:R qqq:1");
    expect("incoming()connected(" COAST ")");
    start(SHIP, NULL, false);
    play("PqE:* qAR:* DBY:4 VaV:Z aaa:1 *:*");
    expect("incoming()failed(identification)");
    play("PqE:* qAR:* DBY:4 VaV:Z");
    repeat(31, "*:q");
    play("*:*");
    expect("incoming()failed(identification)");
    finish();
}

TEST(the_master_hands_over_and_is_handed_back)
{
    master("AB");
    command(ARQ_COMMAND_OVER);
    queue("CD");
    play("1:_AB 2:^ZB 3:bab 3:bab *:bab qqq:1 qqq:1 _OK:2 ^Zb:1 bBb:3 *:3 bab:q *:q 2:_CD");
    assert_string_equal(buffer_text(&text), "OK");
    expect("connected(" SHIP ")turn()turn()");
    finish();
}

TEST(the_slave_is_handed_the_turn_and_hands_it_back)
{
    slave();
    queue("OK");
    command(ARQ_COMMAND_OVER);
    play("_ZB:2 ^ZB:3 qqq:3 bab:qqq b:qqq 1:_OK 2:^ZB 3:bab *:bab q:1 _AB:2");
    assert_string_equal(buffer_text(&text), "ZBAB");
    finish();
}

TEST(a_block_answered_by_a_break_is_neither_printed_nor_acknowledged)
{
    slave();
    play("_AB:2");
    assert_true(arq_machine_break_in(machine, NULL));
    play("*:2 CDE:3 bab:qqq 1:bbb");
    assert_string_equal(buffer_text(&text), "AB");
    master("ABCD");
    play("1:_AB 2:CDb 3:bab qqq:1");
    assert_int_equal(acknowledged(), 2);
    play("^ZB:3 bab:q 2:_CD");
    finish();
}

TEST(the_answerback_is_given_and_taken)
{
    slave();
    queue("NOT YET");
    play("^Db:3 bab:qqq 2:<=_ 1:SHI 2:Pbb 1:bbb 2:bbb 1:^ZB 3:bab q:2");
    assert_int_equal(acknowledged(), 0);
    master("");
    command(ARQ_COMMAND_WRU);
    play("1:^Db 3:bab qqq:2 <=_:1 SHI:2 P<=:1 bbb:2 bbb:1 ^ZB:3 bab:q 1:bbb");
    expect("connected(" SHIP ")turn()answerback(SHIP)turn()");
    assert_string_equal(buffer_text(&text), "");
    finish();
}

TEST(the_change_over_block_is_obeyed_without_cs3)
{
    slave();
    play("_AB:2 bab:qqq bab:qqq 1:bbb");
    finish();
}

TEST(a_plus_is_printed_unless_a_question_mark_follows)
{
    slave();
    play("^QZ:2 bbb:1 QQQ:2 QQZ:1 Bbb:3");
    assert_string_equal(buffer_text(&text), "1+11111");
    slave();
    play("^ZZ:2 aaa:1");
    assert_string_equal(buffer_text(&text), "++");
    slave();
    play("^QZ:2");
    assert_true(arq_machine_break_in(machine, NULL));
    play("bbb:3 bab:qqq 1:bbb");
    assert_string_equal(buffer_text(&text), "1+");
    finish();
}

TEST(the_case_is_the_circuits_and_outlasts_a_change_over)
{
    master("");
    command(ARQ_COMMAND_OVER);
    play("1:^ZB 3:bab qqq:2 QWE:1");
    assert_string_equal(buffer_text(&text), "123");
    finish();
}

TEST(a_break_in_outlasts_an_answerback)
{
    slave();
    queue("OK");
    command(ARQ_COMMAND_OVER);
    assert_true(arq_machine_break_in(machine, NULL));
    play("^Db:3 bab:qqq 2:<=_ 1:SHI 2:Pbb 1:bbb 2:bbb 1:^ZB 3:bab q:2");
    play("bbb:3 bab:qqq 1:_OK 2:^ZB 3:bab q:1 bbb:2");
    finish();
}

TEST(each_identity_that_failed_is_barred)
{
    call("1234");
    play("*:XqQ 3:*");
    assert_true(arq_machine_call(machine, SHIP, NULL));
    play("*:PqE 3:*");
    assert_false(arq_machine_call(machine, SHIP, NULL));
    assert_false(arq_machine_call(machine, "1234", NULL));
    finish();
}

TEST(a_receiving_station_takes_the_turn_to_end_and_sends_the_end_four_times)
{
    slave();
    command(ARQ_COMMAND_END);
    play("_AB:2 bbb:3 bab:qqq 1:aaa *:aaa *:aaa *:aaa *:*");
    expect("turn()ended()");
    finish();
}

TEST(the_master_rephases_after_32_cycles_and_resumes)
{
    static const char *const ENDINGS[] = {"1:_AB 2:CDE", "2:CDE"};
    for (int i = 0; i < 2; i++) {
        master("ABCDE");
        play("1:_AB");
        repeat(31, "*:qqq");
        play("*:PqE 1:qAR 1:DBY 4:aaa 1:PqE 5:VaV Z:aOT E:VVX R:qqq");
        assert_int_equal(acknowledged(), 0);
        play(ENDINGS[i]);
        assert_int_equal(acknowledged(), 2);
        expect("connected(" SHIP ")rephasing()rephased()");
    }
    finish();
}

TEST(a_master_that_was_receiving_asks_for_the_block_it_lacks)
{
    master("");
    play("3:bab qqq:1 _AB:2");
    repeat(31, "*:2");
    play("*:PqE 5:VaV Z:aOT E:VVX R:qqq 3:bab qqq:2 CDE:1");
    assert_string_equal(buffer_text(&text), "ABCDE");
    finish();
}

TEST(a_slave_that_was_sending_takes_the_turn_again)
{
    slave();
    queue("ABCDE");
    play("^ZB:3 bab:qqq 2:_AB");
    repeat(31, "*:qqq");
    play("*:* PqE:* qAR:* DBY:5 VaV:Z aOT:E VVX:R qqq:3 bab:qqq 2:_AB 1:CDE");
    expect("turn()rephasing()rephased()");
    finish();
}

TEST(a_rephasing_slave_turns_strangers_away_and_waits_for_its_master)
{
    slave();
    play("_AB:2");
    repeat(31, "*:2");
    play("*:* XqQ:* KMq:* PqE:* qAR:* DBY:5 aaa:1");
    play("PqE:* qAR:* DBY:5 VaV:Z aOB:3 bab:qqq 1:aaa 2:*");
    play("PqE:* qAR:* DBY:5 VaV:Z aOT:E VVX:R qqq:2 CDE:1");
    assert_string_equal(buffer_text(&text), "ABCDE");
    expect("rephasing()rephased()");
    finish();
}

TEST(four_signals_rephase_as_3_8_7_and_3_8_8_say)
{
    call("1234");
    play("*:XqQ 1:KMq 1:bbb 3:bab qqq:2");
    repeat(31, "*:2");
    play("*:XqQ 3:KMq 3:bab qqq:2");
    repeat(31, "*:2");
    play("*:XqQ 1:KMq 1:^ZB");
    start(NULL, "1234", false);
    play("XqQ:* KMq:1 _AB:2");
    repeat(31, "*:2");
    play("*:* XqQ:* KMq:2 XqQ:2 CDE:1");
    finish();
}

TEST(rephasing_ends_after_32_cycles_or_can_be_turned_off)
{
    master("AB");
    play("1:_AB");
    repeat(31, "1:_AB");
    repeat(10, "*:PqE *:qAR *:DBY");
    play("*:PqE *:qAR *:*");
    expect("connected(" SHIP ")rephasing()failed(lost)");
    start(NULL, "1234", true);
    play("XqQ:* KMq:1");
    repeat(31, "*:1");
    play("*:*");
    expect("incoming()connected()failed(lost)");
    repeat(32, "XqQ:* KMq:*"); /* it may be the same master, rephasing */
    play("XqQ:* KMq:1");
    finish();
}

TEST(the_call_signal_of_a_master_that_rephases_first_is_not_printed)
{
    slave();
    play("_AB:2 *:2 *:2 DBY:2 DBY:1 *:1 DBY:1 *:1 qAR:* DBY:* PqE:5");
    assert_string_equal(buffer_text(&text), "ABDBY");
    finish();
}

TEST(bad_commands_are_refused_with_the_cause)
{
    sc_error err;
    assert_null(arq_machine_create(&(arq_machine_options){.mmsi = "1234"}, &err));
    assert_contains(err.text, "9 digits");
    assert_null(arq_machine_create(&(arq_machine_options){0}, &err));
    start(NULL, "1234", false);
    assert_false(arq_machine_send(machine, "A", &err));
    assert_int_equal(err.kind, ERROR_CONFLICT);
    assert_false(arq_machine_call(machine, SHIP, &err));
    assert_contains(err.text, "no MMSI");
    master("A+");
    assert_false(arq_machine_call(machine, "1234", &err));
    assert_false(arq_machine_send(machine, "?", &err));
    assert_contains(err.text, "hands over");
    assert_false(arq_machine_send(machine, "Ab", &err));
    assert_contains(err.text, "byte 2");
    char *much = memset(mem_alloc(ARQ_MAX_QUEUED + 1, 1), 'A', ARQ_MAX_QUEUED);
    assert_false(arq_machine_send(machine, much, &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    queue(much + 2);
    free(much);
    play("1:_A^ 2:Z_A");
    repeat(2000, "1:AAA 2:AAA");
    assert_int_equal(acknowledged(), 12000);
    arq_machine_abort(machine);
    play("1:*");
    expect("connected(" SHIP ")failed(aborted)");
    finish();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_master_identifies_sends_and_ends),
        cmocka_unit_test(the_slave_prints_each_block_once_and_acknowledges_the_end),
        cmocka_unit_test(the_sender_repeats_and_asks_for_repetition),
        cmocka_unit_test(four_signals_need_two_equal_answers_running),
        cmocka_unit_test(other_stations_calls_are_not_answered),
        cmocka_unit_test(a_call_lasts_128_cycles_and_then_waits_as_long),
        cmocka_unit_test(cs3_or_cs5_in_answer_to_a_call_means_busy),
        cmocka_unit_test(the_master_repeats_identification_as_3_6_12_to_3_6_18_say),
        cmocka_unit_test(the_slave_repeats_identification_as_3_6_14_to_3_6_18_say),
        cmocka_unit_test(the_master_hands_over_and_is_handed_back),
        cmocka_unit_test(the_slave_is_handed_the_turn_and_hands_it_back),
        cmocka_unit_test(a_block_answered_by_a_break_is_neither_printed_nor_acknowledged),
        cmocka_unit_test(the_answerback_is_given_and_taken),
        cmocka_unit_test(the_change_over_block_is_obeyed_without_cs3),
        cmocka_unit_test(a_plus_is_printed_unless_a_question_mark_follows),
        cmocka_unit_test(the_case_is_the_circuits_and_outlasts_a_change_over),
        cmocka_unit_test(a_break_in_outlasts_an_answerback),
        cmocka_unit_test(each_identity_that_failed_is_barred),
        cmocka_unit_test(a_receiving_station_takes_the_turn_to_end_and_sends_the_end_four_times),
        cmocka_unit_test(the_master_rephases_after_32_cycles_and_resumes),
        cmocka_unit_test(a_master_that_was_receiving_asks_for_the_block_it_lacks),
        cmocka_unit_test(a_slave_that_was_sending_takes_the_turn_again),
        cmocka_unit_test(a_rephasing_slave_turns_strangers_away_and_waits_for_its_master),
        cmocka_unit_test(four_signals_rephase_as_3_8_7_and_3_8_8_say),
        cmocka_unit_test(rephasing_ends_after_32_cycles_or_can_be_turned_off),
        cmocka_unit_test(the_call_signal_of_a_master_that_rephases_first_is_not_printed),
        cmocka_unit_test(bad_commands_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
