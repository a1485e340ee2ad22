#include <unistd.h>

#include "common/service/outbox.h"
#include "common/util/file.h"
#include "services/api/chain.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"

static chain *opened(db *store)
{
    chain *trail = chain_open(store, scratch_path(".").text, 1, NULL);
    assert_non_null(trail);
    return trail;
}

static db *fresh_store(void)
{
    unlink(scratch_path("audit.key").text);
    unlink(scratch_path("audit.anchor").text);
    db *store = db_open(":memory:", NULL);
    assert_true(outbox_open(store, NULL));
    return store;
}

static void append(db *store, chain *trail, int count, bool kept)
{
    db_begin(store);
    while (count--)
        chain_append(trail, (chain_entry){1500999999, "mux", "Åse", "a.b", "t", NULL});
    if (kept)
        assert_true(db_commit(store, NULL));
    else
        db_rollback(store);
    chain_settle(trail, kept);
}

static chain_check checked(chain *trail, int slice)
{
    chain_check check = chain_check_start();
    while (!chain_check_some(trail, &check, slice))
        continue;
    return check;
}

TEST(the_hash_is_the_documented_one)
{
    db *store = fresh_store();
    chain *trail = opened(store);
    append(store, trail, 1, true);
    /* sha256sum of 64:000...0,1:1,24:1970-01-01T00:00:01.500Z,3:mux,4:Åse,3:a.b,1:t,2:{}, */
    assert_string_equal(chain_head(trail).hash,
                        "bbb825938fc840d72aac4baba7424601599e919e5e8eb0a1b88d8b3463679c05");
    chain_close(trail);
    db_close(store);
}

TEST(a_lost_transaction_leaves_no_gap_and_any_slice_finds_the_same)
{
    db *store = fresh_store();
    chain *trail = opened(store);
    append(store, trail, 3, true);
    append(store, trail, 2, false);
    append(store, trail, 3, true);
    assert_int_equal(checked(trail, 2).faults, 0);
    db_run(store, "DELETE FROM audit WHERE seq IN (3, 6)");
    for (int slice = 1; slice < 6; slice++) {
        chain_check check = checked(trail, slice);
        assert_int_equal(check.first_bad, 3);
        assert_int_equal(check.faults, 2);
        assert_int_equal(check.entries, 4);
    }
    chain_close(trail);
    db_close(store);
}

TEST(a_crash_before_the_key_or_the_anchor_is_written_is_no_fault)
{
    db *store = fresh_store();
    chain_close(opened(store));
    unlink(scratch_path("audit.key").text);
    for (int run = 1; run <= 3; run++) {
        chain *trail = opened(store);
        append(store, trail, 2, true);
        assert_int_equal(checked(trail, 100).faults, 0);
        assert_int_equal(chain_head(trail).seq, 2 * run);
        chain_close(trail);
    }
    db_close(store);
}

TEST(rows_at_the_ends_of_the_numbers_show_and_stop_nothing)
{
    db *store = fresh_store();
    chain_close(opened(store));
    db_run(store,
           "INSERT INTO audit VALUES (?, 0, '', '', '', '', '', '', ''),"
           " (?, 0, '', '', '', '', '', '', '')",
           db_int(INT64_MIN), db_int(INT64_MAX));
    chain *trail = opened(store);
    append(store, trail, 1, true);
    assert_int_equal(chain_head(trail).seq, 1);
    assert_int_equal(checked(trail, 1).faults, 2);
    chain_close(trail);
    db_close(store);
}

TEST(an_unreadable_key_is_kept)
{
    db *store = fresh_store();
    scratch_write("audit.key", "junk", 4);
    chain_close(opened(store));
    buffer kept = {0};
    assert_true(file_read(scratch_path("audit.key.unreadable").text, 10, &kept, NULL));
    assert_string_equal(buffer_text(&kept), "junk");
    buffer_free(&kept);
    db_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hash_is_the_documented_one),
        cmocka_unit_test(a_lost_transaction_leaves_no_gap_and_any_slice_finds_the_same),
        cmocka_unit_test(a_crash_before_the_key_or_the_anchor_is_written_is_no_fault),
        cmocka_unit_test(rows_at_the_ends_of_the_numbers_show_and_stop_nothing),
        cmocka_unit_test(an_unreadable_key_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
