#include <sys/stat.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/rng.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"

static sc_error err;

TEST(a_file_comes_back_up_to_the_limit)
{
    static uint8_t data[150000];
    rng_fill(&(rng){1}, data, sizeof data);
    scratch_text path = scratch_path("data");
    assert_true(file_write(path.text, data, sizeof data, 0600, &err));
    struct stat status;
    assert_int_equal(stat(path.text, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);
    buffer contents = {0};
    assert_false(file_read(path.text, sizeof data - 1, &contents, &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    assert_true(file_read(path.text, sizeof data, &contents, &err));
    assert_int_equal(contents.size, sizeof data);
    assert_memory_equal(contents.data, data, sizeof data);
    buffer_free(&contents);
}

TEST(a_failed_read_names_its_cause)
{
    buffer contents = {0};
    assert_false(file_read(scratch_path("absent").text, 10, &contents, &err));
    assert_int_equal(err.kind, ERROR_NOT_FOUND);
    assert_false(file_read(scratch_path("").text, 10, &contents, &err));
    assert_contains(err.text, "Is a directory");
    assert_string_equal(buffer_text(&contents), "");
    assert_false(file_read("/dev/zero", 100000, &contents, &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    buffer_free(&contents);
}

TEST(a_link_is_replaced_and_not_followed)
{
    scratch_text target = scratch_write("target", "old", 3), link = scratch_path("link");
    assert_int_equal(symlink(target.text, link.text), 0);
    assert_true(file_write(link.text, "new", 3, 0644, &err));
    buffer both = {0};
    assert_true(file_read(target.text, 3, &both, &err) && file_read(link.text, 3, &both, &err));
    assert_string_equal(buffer_text(&both), "oldnew");
    buffer_free(&both);
}

TEST(folders_are_made_and_a_failed_write_leaves_nothing)
{
    assert_true(file_make_folders(scratch_path("a/b/c").text, 0700, &err));
    assert_true(file_make_folders(scratch_path("a/b/c").text, 0700, &err));
    size_t before = scratch_count();
    assert_false(file_write(scratch_path("a").text, "x", 1, 0644, &err));
    assert_contains(err.text, "Is a directory");
    assert_int_equal(scratch_count(), before);
    assert_false(file_make_folders(scratch_write("plain", "", 0).text, 0700, &err));
    assert_contains(err.text, "not a folder");
}

TEST(a_private_folder_is_private_with_a_final_slash_too)
{
    scratch_text path = scratch_path("parent/private//");
    assert_true(file_make_folders(path.text, 0700, &err));
    struct stat status;
    assert_int_equal(stat(path.text, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0700);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_comes_back_up_to_the_limit),
        cmocka_unit_test(a_failed_read_names_its_cause),
        cmocka_unit_test(a_link_is_replaced_and_not_followed),
        cmocka_unit_test(folders_are_made_and_a_failed_write_leaves_nothing),
        cmocka_unit_test(a_private_folder_is_private_with_a_final_slash_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
