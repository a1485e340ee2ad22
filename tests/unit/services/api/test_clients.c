#include "services/api/clients.h"

#include <sys/socket.h>
#include <unistd.h>

#include "tests/unit/support/test.h"

typedef struct {
    int ends[2]; /* the server's and the client's */
    client *entry;
} connection;

static connection connect_at(clients *set, int64_t now)
{
    connection made;
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, made.ends), 0);
    made.entry = clients_add(set, made.ends[0], now);
    return made;
}

static bool was_ended(connection each)
{
    return read(each.ends[1], &(char){0}, 1) == 0;
}

static void disconnect(clients *set, connection each)
{
    clients_remove(set, each.entry);
    close(each.ends[0]);
    close(each.ends[1]);
}

/* Sweeps each second while the client sends at `rate`; returns when it was ended, or 0. */
static int seconds_survived(size_t rate)
{
    clients set;
    clients_init(&set, 1);
    connection sender = connect_at(&set, 0);
    client_transfer(sender.entry, 0);
    int second = 0;
    while (!was_ended(sender) && ++second < 3600) {
        client_allow(sender.entry, rate);
        clients_sweep(&set, second * NS_PER_S);
    }
    disconnect(&set, sender);
    return second % 3600;
}

TEST(a_trickle_is_ended_and_a_slow_link_is_not)
{
    assert_int_equal(seconds_survived(0), 30);
    assert_int_equal(seconds_survived(1), 31);
    assert_int_equal(seconds_survived(CLIENT_SLOWEST_RATE), 0);
}

TEST(waiting_for_the_station_does_not_count)
{
    clients set;
    clients_init(&set, 1);
    connection waiting = connect_at(&set, 0);
    client_hold(waiting.entry);
    clients_sweep(&set, NS_PER_HOUR);
    clients_idle(&set, waiting.entry, NS_PER_HOUR);
    clients_sweep(&set, NS_PER_HOUR + CLIENT_PATIENCE - 1);
    assert_false(was_ended(waiting));
    clients_sweep(&set, NS_PER_HOUR + CLIENT_PATIENCE);
    assert_true(was_ended(waiting));
    disconnect(&set, waiting);
}

TEST(the_longest_idle_makes_room)
{
    clients set;
    clients_init(&set, 3);
    connection all[4] = {connect_at(&set, 0)};
    all[1] = connect_at(&set, 1);
    all[2] = connect_at(&set, 2);
    client_transfer(all[0].entry, 3);
    clients_idle(&set, all[1].entry, 3);
    all[3] = connect_at(&set, 4);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(was_ended(all[i]), i == 2);
        disconnect(&set, all[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trickle_is_ended_and_a_slow_link_is_not),
        cmocka_unit_test(waiting_for_the_station_does_not_count),
        cmocka_unit_test(the_longest_idle_makes_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
