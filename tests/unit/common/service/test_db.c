#include "common/service/db.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "tests/unit/support/test.h"

#define FIRST "CREATE TABLE t (n INTEGER NOT NULL, bytes BLOB)"

static db *opened(void)
{
    db *store = db_open(":memory:", NULL);
    assert_true(db_migrate(store, "part", (const char *const[]){FIRST, NULL}, NULL));
    return store;
}

static void insert(db *store, db_value value)
{
    db_run(store, "INSERT INTO t (n) VALUES (?)", value);
}

TEST(a_failure_anywhere_undoes_the_whole_transaction)
{
    db *store = opened();
    db_begin(store);
    insert(store, db_int(1));
    db_begin(store);
    insert(store, db_null());
    assert_false(db_commit(store, NULL));
    insert(store, db_int(2));
    sc_error err;
    assert_false(db_commit(store, &err));
    assert_contains(err.text, "NOT NULL");
    assert_int_equal(db_losses(store), 1);
    insert(store, db_int(4));
    assert_int_equal(db_number(store, "SELECT sum(n) FROM t"), 4);
    db_close(store);
}

TEST(a_nested_rollback_spares_the_rest)
{
    db *store = opened();
    db_begin(store);
    insert(store, db_int(1));
    db_begin(store);
    insert(store, db_int(2));
    db_rollback(store);
    insert(store, db_int(4));
    assert_true(db_commit(store, NULL));
    assert_int_equal(db_number(store, "SELECT sum(n) FROM t"), 5);
    db_close(store);
}

TEST(a_full_file_is_a_passing_failure)
{
    db *store = opened();
    db_run(store, "PRAGMA max_page_count = 20");
    db_begin(store);
    db_run(store, "INSERT INTO t VALUES (1, zeroblob(1000000))");
    sc_error err;
    assert_false(db_commit(store, &err));
    assert_int_equal(err.kind, ERROR_UNAVAILABLE);
    db_begin(store);
    insert(store, db_int(1));
    assert_true(db_commit(store, NULL));
    db_close(store);
}

TEST(migrations_run_once_and_a_later_release_is_refused)
{
    db *store = opened();
    const char *const second[] = {FIRST, "INSERT INTO t (n) VALUES (7)", NULL};
    const char *const broken[] = {FIRST, "", "INSERT INTO t (n) VALUES (1); NONSENSE", NULL};
    assert_true(db_migrate(store, "part", second, NULL) && db_migrate(store, "part", second, NULL));
    assert_false(db_migrate(store, "part", broken, NULL));
    assert_int_equal(db_number(store, "SELECT sum(n) FROM t"), 7);
    sc_error err;
    assert_false(db_migrate(store, "part", (const char *const[]){FIRST, NULL}, &err));
    assert_contains(err.text, "later release");
    db_close(store);
}

TEST(rows_become_json_by_their_column_names)
{
    db *store = opened();
    json_t *row = db_object(store,
                            "SELECT ? AS text, 1500000000 AS \"t:time\", NULL AS \"u:time\","
                            " 2 AS \"b:bool\", '[1]' AS \"j:json\", '{\"m\":0.5}' AS \":json\"",
                            db_text("'); DROP TABLE t; --"));
    char *text = json_compact(row);
    assert_string_equal(text,
                        "{\"text\":\"'); DROP TABLE t; --\",\"t\":\"1970-01-01T00:00:01.500Z\","
                        "\"u\":null,\"b\":true,\"j\":[1],\"m\":0.5}");
    free(text);
    json_decref(row);
    db_run(store, "SELECT ?, ?", db_int(1));
    assert_false(db_check(store, NULL));
    db_close(store);
}

TEST(an_open_query_survives_many_other_statements)
{
    db *store = opened();
    insert(store, db_int(1));
    insert(store, db_int(2));
    int64_t sum = 0;
    for (db_rows *rows = db_query(store, "SELECT n FROM t"); db_next(store, rows);) {
        for (int i = 0; i < 600; i++) {
            char *sql = mem_printf("SELECT %d", i);
            assert_int_equal(db_number(store, sql), i);
            free(sql);
        }
        sum += db_column_int(rows, 0);
    }
    assert_int_equal(sum, 3);
    db_close(store);
}

static size_t pull(db *store, const char *origin, int after)
{
    json_t *asked = json_pack("{s:s, s:s, s:i}", "follower", "f", "origin", origin, "after", after);
    json_t *reply = outbox_pull(store, asked);
    outbox_acknowledge(store, asked);
    size_t count = json_array_size(json_object_get(reply, "events"));
    json_decref(reply);
    json_decref(asked);
    return count;
}

TEST(events_stay_until_taken_and_a_foreign_position_starts_over)
{
    db *store = opened();
    assert_true(outbox_open(store, NULL));
    for (int i = 0; i < 5; i++)
        outbox_add(store, 1, "e", json_object());
    json_t *row = db_object(store, "SELECT origin FROM event_origin");
    outbox_prune(store, 2);
    assert_int_equal(pull(store, "another file", 3), 5);
    assert_int_equal(pull(store, json_text(row, "origin"), 3), 2);
    outbox_prune(store, 2);
    assert_int_equal(pull(store, "another file", 0), 2);
    json_decref(row);
    db_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failure_anywhere_undoes_the_whole_transaction),
        cmocka_unit_test(a_nested_rollback_spares_the_rest),
        cmocka_unit_test(a_full_file_is_a_passing_failure),
        cmocka_unit_test(migrations_run_once_and_a_later_release_is_refused),
        cmocka_unit_test(rows_become_json_by_their_column_names),
        cmocka_unit_test(an_open_query_survives_many_other_statements),
        cmocka_unit_test(events_stay_until_taken_and_a_foreign_position_starts_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
