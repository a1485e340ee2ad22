#include "services/seasim/ship.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/bus/telex.h"
#include "proto/nbdp/arq/terminal.h"
#include "proto/nbdp/mode_b_receiver.h"
#include "proto/nbdp/telex_text.h"
#include "proto/station/channels.h"

#define POWER_WATTS 250.0

enum {
    /* It needs no time to think, and leaves the station all that it can. */
    ANSWER_DELAY_MS = 30,
    LEAD_MS = 30,
    SEARCH_HZ = 100,
    MAX_PRINTOUTS = 20,
    MAX_PRINTOUT = 200000,
    QUOTED = 40, /* characters, at most, in a reply */
};

typedef struct {
    int64_t time;
    const char *mode;
    buffer text;
} printout;

struct ship {
    const config *settings;
    ether *air;
    arq_terminal *terminal;
    nbdp_receiver *receiver;
    char *answer_back;
    int64_t now;
    printout printouts[MAX_PRINTOUTS]; /* newest first */
    bool printing;                     /* whether the newest is still being added to */
    size_t replied_to;                 /* how much of it has been replied to */
    bool reply_opened;
};

static void print(ship *self, const char *mode, const char *text)
{
    printout *newest = self->printouts;
    if (!self->printing || strcmp(newest->mode, mode) != 0) {
        buffer_free(&self->printouts[MAX_PRINTOUTS - 1].text);
        memmove(newest + 1, newest, (MAX_PRINTOUTS - 1) * sizeof *newest);
        *newest = (printout){.time = self->now, .mode = mode};
        self->printing = true;
        self->replied_to = 0;
    }
    if (newest->text.size < MAX_PRINTOUT)
        buffer_append(&newest->text, text, strlen(text));
}

/* "QSL", how many characters have come since its last reply, and the last of them. */
static void reply(ship *self)
{
    const char *got =
        self->printing ? buffer_text(&self->printouts[0].text) + self->replied_to : "";
    size_t count = strlen(got);
    self->replied_to += count;
    self->reply_opened = false;
    char *words = mem_printf("QSL %zu %s", count, got + (count > QUOTED ? count - QUOTED : 0));
    buffer text = {0};
    if (telex_text_prepare(words, &text, NULL, NULL))
        arq_terminal_send(self->terminal, buffer_text(&text), NULL);
    arq_terminal_hand_over(self->terminal, NULL);
    buffer_free(&text);
    free(words);
}

/* The ship also gets the turn to give its answer-back, and then nothing queued goes out. So it
 * offers a line end, and makes up its reply only once that has been taken. */
static void open_reply(ship *self)
{
    arq_status status = arq_terminal_status(self->terminal);
    if (status.queued == status.acknowledged)
        self->reply_opened = arq_terminal_send(self->terminal, "\n", NULL);
}

static void take_event(void *context, const arq_event *event)
{
    ship *self = context;
    if (event->kind == ARQ_EVENT_CONNECTED)
        self->printing = self->reply_opened = false;
    else if (event->kind == ARQ_EVENT_TEXT)
        print(self, "arq", event->text);
    else if (event->kind == ARQ_EVENT_DIRECTION && event->sending)
        open_reply(self);
    else if (event->kind == ARQ_EVENT_ACKNOWLEDGED && self->reply_opened)
        reply(self);
}

static void take_burst(void *context, int64_t start_ns, const float complex *samples, size_t count)
{
    float complex scaled[ARQ_MAX_BURST_SAMPLES];
    for (size_t i = 0; i < count; i++)
        scaled[i] = (float)CHANNEL_NBDP_LEVEL * samples[i];
    ether_add(((ship *)context)->air, start_ns, scaled, count, POWER_WATTS, NULL);
}

static void take_character(void *context, const nbdp_character *heard)
{
    ship *self = context;
    if (arq_terminal_status(self->terminal).phase != ARQ_STANDBY)
        return;
    if (heard->character)
        print(self, "mode_b", (char[]){heard->character, 0});
    else
        self->printing = false;
}

void ship_hear(ship *self, int64_t time, const float complex *samples, size_t count)
{
    self->now = time;
    arq_terminal_execute(self->terminal, time, samples, count);
    nbdp_receiver_execute(self->receiver, samples, count);
}

static bool get_ship(void *context, request *asked, sc_error *err)
{
    (void)err;
    const ship *self = context;
    json_t *received = json_array();
    for (const printout *each = self->printouts;
         each < self->printouts + MAX_PRINTOUTS && each->mode; each++)
        json_array_append_new(received,
                              json_pack("{s:o, s:s, s:s}", "time", json_time(each->time), "mode",
                                        each->mode, "text", buffer_text(&each->text)));
    return envelope_set_body(
        asked->reply,
        json_pack("{s:s, s:s, s:s, s:s, s:o}", "mmsi", config_text(self->settings, "sea.ship_mmsi"),
                  "selcall", config_text(self->settings, "sea.ship_selcall"), "answer_back",
                  self->answer_back, "state",
                  arq_phase_name(arq_terminal_status(self->terminal).phase), "received", received));
}

static bool call_station(void *context, request *asked, sc_error *err)
{
    ship *self = context;
    const json_t *given = json_object_get(asked->body, "changes");
    buffer text = {0};
    bool ok = json_check_members(given, (const char *const[]){"text", NULL},
                                 (const char *const[]){"keep_open", NULL}, err) &&
              telex_text_prepare(json_text(given, "text"), &text, NULL, err) &&
              (text.size || error_set(err, ERROR_INVALID, "text", "there is no text to send")) &&
              arq_terminal_call(self->terminal, config_text(self->settings, "telex.mmsi"), err) &&
              arq_terminal_send(self->terminal, buffer_text(&text), err) &&
              (json_flag(given, "keep_open") ? arq_terminal_hand_over
                                             : arq_terminal_end)(self->terminal, err);
    buffer_free(&text);
    return ok && get_ship(context, asked, err);
}

const command SHIP_COMMANDS[] = {
    {BUS_SHIP_GET, get_ship, .writes = false}, {BUS_SHIP_CALL, call_station, .writes = false}, {0}};

ship *ship_create(const config *settings, ether *air, sc_error *err)
{
    const char *mmsi = config_text(settings, "sea.ship_mmsi");
    const char *selcall = config_text(settings, "sea.ship_selcall");
    ship *self = mem_alloc(1, sizeof *self);
    *self = (ship){.settings = settings, .air = air, .answer_back = mem_printf("%s SHIP X", mmsi)};
    arq_options options = {.mmsi = mmsi,
                           .selcall = *selcall ? selcall : NULL,
                           .answerback = self->answer_back,
                           .answer_delay_ms = ANSWER_DELAY_MS,
                           .lead_ms = LEAD_MS,
                           .on_burst = take_burst,
                           .on_event = take_event,
                           .context = self};
    nbdp_receiver_options tuning = {
        .sample_rate = CHANNEL_NBDP_RATE, .search_hz = SEARCH_HZ, .identity = mmsi};
    self->terminal = arq_terminal_create(&options, err);
    if (self->terminal)
        self->receiver = nbdp_receiver_create(&tuning, take_character, self, err);
    if (self->receiver)
        return self;
    ship_destroy(self);
    return NULL;
}

void ship_destroy(ship *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < MAX_PRINTOUTS; i++)
        buffer_free(&self->printouts[i].text);
    arq_terminal_destroy(self->terminal);
    nbdp_receiver_destroy(self->receiver);
    free(self->answer_back);
    free(self);
}
