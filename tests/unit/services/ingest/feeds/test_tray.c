#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/utc.h"
#include "services/ingest/feeds/tray.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"

static tray *open_tray(const char *name)
{
    assert_int_equal(chdir(scratch_path("").text), 0);
    assert_int_equal(mkdir(name, 0700), 0);
    return tray_create(name);
}

/* Scans at a time in seconds, with a second to settle, and claims a file of up to 8 bytes. */
static tray_file claim(tray *files, int second)
{
    tray_file file;
    assert_true(tray_scan(files, second * NS_PER_S, NS_PER_S, NULL));
    assert_true(tray_claim(files, 8, &file, NULL));
    if (file.copy >= 0)
        close(file.copy);
    return file;
}

TEST(a_file_waits_until_it_stops_changing)
{
    tray *files = open_tray("growing");
    for (int size = 1; size <= 8; size++) {
        scratch_write("growing/a", "12345678", (size_t)size);
        assert_string_equal(claim(files, 10 * size).name, "");
    }
    assert_string_equal(claim(files, 80).name, "");
    tray_file file = claim(files, 81);
    assert_string_equal(file.name, "a");
    assert_int_equal(file.size, 8);
    assert_int_equal(file.refusal.kind, ERROR_NONE);
    tray_destroy(files);
}

TEST(a_claim_survives_a_restart_and_a_newer_file_of_that_name)
{
    tray *files = open_tray("crash");
    scratch_write("crash/a", "old", 3);
    claim(files, 0);
    tray_file before = claim(files, 1);
    tray_destroy(files);
    scratch_write("crash/a", "much newer", 10);

    files = tray_create("crash");
    tray_file after = claim(files, 0);
    assert_string_equal(after.identity, before.identity);
    assert_true(tray_put_away(files, "a", true, "", 0, NULL));
    assert_int_equal(claim(files, 1).refusal.kind, ERROR_TOO_LARGE);
    assert_true(tray_put_away(files, "a", true, "why", 0, NULL));
    assert_int_equal(access("crash/done/a", F_OK), 0);
    assert_int_equal(access("crash/done/19700101T000000Z-1-a", F_OK), 0);
    assert_int_equal(access("crash/done/19700101T000000Z-1-a.reason.txt", F_OK), 0);
    assert_string_equal(claim(files, 2).name, "");
    tray_destroy(files);
}

TEST(a_folder_where_nothing_can_be_claimed_keeps_its_files)
{
    tray *files = open_tray("stuck");
    scratch_write("stuck/.taking", "", 0);
    scratch_write("stuck/a", "gale", 4);
    claim(files, 0);
    sc_error err;
    assert_true(tray_scan(files, NS_PER_S, NS_PER_S, NULL));
    assert_false(tray_claim(files, 8, &(tray_file){0}, &err));
    assert_contains(err.text, "cannot move stuck/a");
    assert_int_equal(access("stuck/a", F_OK), 0);
    tray_destroy(files);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_waits_until_it_stops_changing),
        cmocka_unit_test(a_claim_survives_a_restart_and_a_newer_file_of_that_name),
        cmocka_unit_test(a_folder_where_nothing_can_be_claimed_keeps_its_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
