/* claim -> examine -> store, with a receipt -> put away.
 *
 * The receipt is written in the transaction that makes the file's last messages. A claimed file
 * that is found after a kill is only put away if the receipt is its own. Otherwise it is taken
 * afresh, and intake knows any repeats. */
#include "services/ingest/feeds/folder.h"

#include <string.h>
#include <unistd.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "services/ingest/feeds/rules.h"
#include "services/ingest/feeds/take.h"

/* The folder's thread touches only `files` and what follows it. */
typedef struct {
    source *from;
    take_outcome outcome; /* of the file in hand */
    bool any_refused;
    tray *files;
    int64_t settle;
    bool scanned, stopping;
    tray_file file;
    json_t *receipt; /* {identity, taken, reason}, of a file that is yet to be put away */
    sc_error failure;
} poll;

static void end(poll *self)
{
    source_end_poll(self->from, &self->failure, 0);
    json_decref(self->receipt);
    free(self);
}

static void turn_over(void *context)
{
    poll *self = context;
    if (self->receipt &&
        !tray_put_away(self->files, self->file.name, json_flag(self->receipt, "taken"),
                       json_text(self->receipt, "reason"), clock_utc(), &self->failure))
        return;
    self->file.name[0] = '\0';
    if (self->stopping ||
        (!self->scanned && !tray_scan(self->files, clock_steady(), self->settle, &self->failure)))
        return;
    self->scanned = true;
    tray_claim(self->files, READER_MAX_BYTES, &self->file, &self->failure);
}

static void claimed(void *context);

static void take_next(poll *self)
{
    if (self->file.copy >= 0)
        close(self->file.copy);
    self->file.copy = -1;
    buffer_free(&self->outcome.reasons);
    self->outcome = (take_outcome){0};
    self->stopping = self->from->retired;
    if (self->failure.kind)
        end(self);
    else
        worker_submit(self->from->thread, turn_over, claimed, self);
}

/* The alarm outlasts the files that came with a refused one, so that it is seen. */
static void settle_account(poll *self)
{
    const take_outcome *outcome = &self->outcome;
    source *from = self->from;
    bool taken = outcome->taken || outcome->filtered || !(outcome->refused || outcome->unfit);
    if (outcome->refused || !taken) {
        const char *lines = outcome->refused ? outcome->refusal : buffer_text(&outcome->reasons);
        bool named = strncmp(lines, self->file.name, strlen(self->file.name)) == 0;
        char *reason = mem_printf("%s%s%.*s", named ? "" : self->file.name, named ? "" : ": ",
                                  (int)strcspn(lines, "\n"), lines);
        source_set_refusing(from, reason);
        free(reason);
        self->any_refused = true;
    } else if (!self->any_refused) {
        source_set_refusing(from, "");
    }
    self->receipt = json_pack("{s:s, s:b, s:s}", "identity", self->file.identity, "taken", taken,
                              "reason", buffer_text(&outcome->reasons));
    db_run(from->store, "UPDATE sources SET receipt = ? WHERE seq = ?", db_json(self->receipt),
           db_int(from->seq));
}

static void refuse(poll *self, const char *reason)
{
    source_begin(self->from);
    take_refuse(self->from, self->file.name, reason, &self->outcome);
    settle_account(self);
    source_commit(self->from, &self->failure);
}

static bool store(poll *self, const reading *read)
{
    source_begin(self->from);
    take_messages(self->from, read, INTAKE_REPEATS_LIVE, NULL, &self->outcome);
    if (read->is_last) {
        take_problems(self->from, read, &self->outcome);
        settle_account(self);
    }
    return source_commit(self->from, &self->failure);
}

static bool examined(void *context, const reading *read)
{
    poll *self = context;
    if (read->error.kind == ERROR_UNAVAILABLE)
        self->failure = read->error;
    else if (read->error.kind)
        refuse(self, read->error.text);
    else if (store(self, read) && !read->is_last)
        return true;
    take_next(self);
    return false;
}

static void claimed(void *context)
{
    poll *self = context;
    source *from = self->from;
    json_decref(self->receipt);
    self->receipt = NULL;
    if (self->failure.kind || !self->file.name[0]) {
        end(self);
        return;
    }
    self->receipt = db_object(from->store,
                              "SELECT receipt AS \":json\" FROM sources"
                              " WHERE seq = ? AND receipt ->> 'identity' = ?",
                              db_int(from->seq), db_text(self->file.identity));
    if (!db_check(from->store, &self->failure) || self->receipt) {
        take_next(self);
        return;
    }
    if (self->file.refusal.kind) {
        refuse(self, self->file.refusal.text);
        take_next(self);
        return;
    }
    intake *job = take_begin(from, self->file.name, self->file.name, &self->failure);
    if (job)
        reader_examine(from->tools->examiner, job, self->file.copy, self->file.size, examined,
                       self);
    else
        take_next(self);
}

void folder_poll(source *from)
{
    if (!from->files) {
        from->files = tray_create(json_text(from->rules, "folder"));
        from->thread = worker_create(from->tools->host->events);
    }
    poll *self = from->poll = mem_alloc(1, sizeof *self);
    *self = (poll){.from = from,
                   .files = from->files,
                   .settle = rules_duration(from->rules, "settle"),
                   .file.copy = -1};
    take_next(self);
}
