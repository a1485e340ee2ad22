#include "services/mux/navtex/sender.h"

#include <stdio.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/nbdp/fsk.h"
#include "proto/nbdp/navtex_text.h"
#include "services/mux/ledger.h"

#define STATUS_LIFE (3 * NS_PER_S / 2)
#define READING_LIFE (3 * NS_PER_S / 2)
#define ECHO_TIME (600 * NS_PER_MS) /* the monitor may call the channel busy this long after us */
#define KEYING_TIME (5 * NS_PER_S)  /* left at the start of a slot, for its station to be heard */
#define TIME_TO_MODULATE (50 * NS_PER_MS)
#define CLOCK_STEP (15 * NS_PER_S)

enum {
    PAIR_BITS = 2 * NBDP_SIGNAL_BITS
};

/* The message that should go next. */
typedef struct {
    int64_t number; /* 0 if there is none */
    int64_t end;
    bool vital;
    bool waiting; /* whether anything else is due */
    bool urgent_waiting;
} choice;

bool sender_is_ready(const navtex_sender *self, const navtex_plan *plan, int64_t now)
{
    return plan->enabled && self->site_ready && now - self->site_heard_at <= STATUS_LIFE;
}

/* Distress goes first. Then what is not a repeat: urgency, what was carried over, and the rest by
 * priority. Last come the repeats, the one that has been due for longest first. */
static choice choose(navtex_sender *self, const navtex_plan *plan, int64_t start, size_t phasing)
{
    int64_t opens, closes, ending = navtex_ending_length();
    msi_schedule_slot(&plan->schedule, start, &opens, &closes);
    bool in_slot = opens <= start, left_out = false;
    bool others_first =
        self->stage != SENDER_SILENT || /* outside our slot, listen before each message */
        start % NAVTEX_SLOT_NS < KEYING_TIME || llabs(start - self->last_slot_end) < KEYING_TIME;
    self->last_slot_end = in_slot ? closes : self->last_slot_end;
    choice found = {0};
    db_rows *row =
        db_query(self->store,
                 "SELECT number, priority, turn, pairs, valid_until, message NOTNULL"
                 " FROM navtex_messages WHERE serial NOTNULL AND done_at ISNULL"
                 " AND bearer = ?1 AND due_at <= ?2 AND number NOT IN"
                 " (SELECT number FROM navtex_log WHERE outcome = 'on_air')"
                 " ORDER BY priority > ?5, turn = ?3, iif(turn = ?3, due_at, priority > ?4),"
                 " carried_at NULLS LAST, priority, turn, due_at, number",
                 db_text(plan->bearer), db_int(start), db_int(LEDGER_REPEAT), db_int(MSI_URGENCY),
                 db_int(MSI_DISTRESS));
    while (!found.number && db_next(self->store, row)) {
        int64_t priority = db_column_int(row, 1);
        int64_t end = start + ((int64_t)phasing + db_column_int(row, 3)) * NBDP_PAIR_NS;
        bool urgent = priority <= MSI_URGENCY && db_column_int(row, 2) != LEDGER_REPEAT;
        bool vital = urgent && priority == MSI_DISTRESS;
        if (end > db_column_int(row, 4))
            continue;
        found.urgent_waiting |= urgent;
        if (vital || (in_slot ? end + ending <= closes : urgent && !others_first))
            found = (choice){db_column_int(row, 0), end, .vital = vital};
        else
            found.waiting = left_out = left_out || db_column_int(row, 5);
    }
    db_finish(row);
    if (!found.number && left_out && in_slot)
        book_carry_over(self->store, plan, start);
    if (!found.number)
        self->carrying_over = left_out && (in_slot || self->carrying_over);
    return found;
}

static bool timed_out(int64_t since, int64_t timeout, int64_t now)
{
    return timeout && now - since >= timeout;
}

static bool has_reading(const navtex_sender *self, int64_t now)
{
    return llabs(now - self->reading_to) <= READING_LIFE;
}

/* Why an emission may not start yet, or NULL. */
static const char *listen(navtex_sender *self, const navtex_plan *plan, int64_t now, bool vital)
{
    if (!plan->listen_first)
        return NULL;
    if (!self->waiting_since || self->waiting_since > now)
        self->waiting_since = now;
    bool heard_since = self->reading_to > self->waiting_since && self->reading_to <= now;
    int64_t deaf_since = heard_since ? self->reading_to : self->waiting_since;
    if (!has_reading(self, now))
        return timed_out(deaf_since, vital ? READING_LIFE : plan->deaf_timeout, now)
                   ? NULL
                   : "monitor_silent";
    if (self->reading_from < self->own_end + ECHO_TIME)
        return "listening";
    return !self->reading_busy || timed_out(self->waiting_since, plan->busy_timeout, now)
               ? NULL
               : "channel_busy";
}

/* Releases the signals. */
static void append_signals(navtex_sender *self, buffer *signals)
{
    size_t count = signals->size * NBDP_SIGNAL_BITS;
    nbdp_signals_to_bits(signals->data, signals->size, buffer_reserve(&self->bits, count));
    self->bits.size += count;
    buffer_free(signals);
}

static void append_message(navtex_sender *self, const navtex_plan *plan, choice next, int64_t start,
                           size_t phasing)
{
    json_t *row = db_object(self->store,
                            "SELECT printf('%s%s%02d', char(?), subject, serial) AS header,"
                            " terms ->> 'text' AS text FROM navtex_messages WHERE number = ?",
                            db_int(plan->letter), db_int(next.number));
    char *whole = navtex_text_frame(json_text(row, "header"), json_text(row, "text"));
    buffer signals = {0};
    nbdp_mode_b_phasing(phasing, &signals);
    nbdp_mode_b_traffic(whole, &signals);
    int64_t end = start + (int64_t)signals.size * NBDP_SIGNAL_BITS * NBDP_BIT_NS;
    append_signals(self, &signals);
    self->sending =
        book_begin_sending(self->store, next.number, json_text(row, "header"), start, end);
    self->vital = next.vital;
    self->stage = SENDER_TRAFFIC;
    self->waiting_since = 0;
    free(whole);
    json_decref(row);
}

static void try_to_start(navtex_sender *self, const navtex_plan *plan, int64_t now, int64_t emit_at)
{
    int64_t opens, closes;
    msi_schedule_slot(&plan->schedule, emit_at, &opens, &closes);
    if (plan->idle_message && plan->enabled && plan->schedule.count && opens <= emit_at &&
        closes != self->last_slot_end)
        book_fill_idle_slot(self->store, plan, opens, closes);
    choice next = choose(self, plan, emit_at, plan->opening_pairs);
    if (!next.number) {
        self->state = next.waiting ? "outside_slot" : "idle";
        if (!next.urgent_waiting || (has_reading(self, now) && !self->reading_busy))
            self->waiting_since = 0;
    } else if (!sender_is_ready(self, plan, now)) {
        self->state = "transmitter_unavailable";
        self->waiting_since = 0;
    } else if (!(self->state = listen(self, plan, now, next.vital))) {
        append_message(self, plan, next, emit_at, plan->opening_pairs);
    }
}

/* Stops the message under way at the end of the present pair. */
static void cut(navtex_sender *self, const char *reason)
{
    book_cut(self->store, self->sending, reason);
    self->sending = 0;
    self->bits.size %= PAIR_BITS;
}

static void fall_silent(navtex_sender *self)
{
    self->stage = SENDER_SILENT;
    self->bits.size = 0;
    self->sending = 0;
}

static void go_on(navtex_sender *self, const navtex_plan *plan, int64_t emit_at)
{
    bool lost = self->sending && book_was_cut(self->store, self->sending);
    if (self->sending && !book_may_go_on(self->store, self->sending))
        cut(self, "it was cancelled or changed");
    else if (self->sending && !self->vital && self->bits.size > NAVTEX_FRAME_BITS &&
             choose(self, plan, emit_at, plan->joining_pairs).vital)
        cut(self, "a vital message took its place");
    if (self->bits.size >= NAVTEX_FRAME_BITS)
        return;
    int64_t start = emit_at + (int64_t)self->bits.size * NBDP_BIT_NS;
    choice next = lost ? (choice){0} : choose(self, plan, start, plan->joining_pairs);
    if (next.number) {
        append_message(self, plan, next, start, plan->joining_pairs);
        return;
    }
    buffer signals = {0};
    nbdp_mode_b_end(&signals);
    append_signals(self, &signals);
    self->sending = 0;
    self->stage = SENDER_ENDING;
}

static void take_frame(navtex_sender *self, const navtex_plan *plan, int64_t emit_at,
                       navtex_frame *frame)
{
    *frame = (navtex_frame){self->channel, emit_at, plan->power_watts,
                            .count = self->bits.size < NAVTEX_FRAME_BITS ? self->bits.size
                                                                         : NAVTEX_FRAME_BITS};
    memcpy(frame->bits, self->bits.data, frame->count);
    self->bits.size -= frame->count;
    memmove(self->bits.data, self->bits.data + frame->count, self->bits.size);
    self->own_end = emit_at + (int64_t)frame->count * NBDP_BIT_NS;
    self->state = "sending";
    if (self->stage == SENDER_ENDING && !self->bits.size)
        fall_silent(self);
}

bool sender_step(navtex_sender *self, const navtex_plan *plan, int64_t now, int64_t emit_at,
                 navtex_frame *frame, sc_error *err)
{
    if (self->own_end - emit_at > CLOCK_STEP)
        self->own_end = 0;
    if (emit_at < self->own_end || emit_at - now < TIME_TO_MODULATE)
        return false;
    db_begin(self->store);
    book_give_up_waiting(self->store, plan, now);
    bool ready = sender_is_ready(self, plan, now);
    if (self->stage != SENDER_SILENT && (!ready || emit_at != self->own_end)) {
        cut(self, ready ? "mux fell behind the clock" : "the transmitter was muted or went down");
        fall_silent(self);
    }
    if (self->stage == SENDER_TRAFFIC)
        go_on(self, plan, emit_at);
    else if (self->stage == SENDER_SILENT)
        try_to_start(self, plan, now, emit_at);
    if (!db_commit(self->store, err)) {
        fall_silent(self);
        self->state = "store_failed";
    }
    if (self->stage == SENDER_SILENT)
        return false;
    take_frame(self, plan, emit_at, frame);
    return true;
}

void sender_close(navtex_sender *self)
{
    buffer_free(&self->bits);
}
