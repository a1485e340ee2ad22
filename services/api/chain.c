#include "services/api/chain.h"

#include <errno.h>
#include <inttypes.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <stdio.h>
#include <string.h>

#include "common/service/audit.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "common/util/utc.h"

#define ZEROS_32 "00000000000000000000000000000000"
#define ORIGIN ((chain_link){0, ZEROS_32 ZEROS_32})
#define HIGHEST_SEQ (INT64_MAX / 2) /* a forged row above this is never built upon */

enum {
    KEY_BYTES = 32,
    FILE_LIMIT = 1024,
    TEXT_FIELDS = 5, /* service, actor, action, target, detail */
};

static const char *const MIGRATIONS[] = {
    "CREATE TABLE audit (seq INTEGER PRIMARY KEY, time INTEGER NOT NULL, service TEXT NOT NULL,"
    " actor TEXT NOT NULL, action TEXT NOT NULL, target TEXT NOT NULL, detail TEXT NOT NULL,"
    " hash TEXT NOT NULL, seal BLOB NOT NULL);"
    "CREATE INDEX audit_by_actor ON audit (actor);"
    "CREATE INDEX audit_by_action ON audit (action);"
    "CREATE INDEX audit_by_target ON audit (target);"
    /* Times are only roughly in order, so a search by time starts from each block's range. */
    "CREATE TABLE audit_blocks (first INTEGER PRIMARY KEY, last INTEGER NOT NULL,"
    " earliest INTEGER NOT NULL, latest INTEGER NOT NULL)",
    NULL,
};

struct chain {
    db *store;
    char *key_path;
    char *anchor_path;
    uint8_t key[KEY_BYTES];
    EVP_MAC_CTX *sealer;
    chain_link head;
    chain_link pending; /* the head, if the transaction under way commits */
    buffer scratch;
};

static void add_netstring(buffer *out, const char *text)
{
    buffer_printf(out, "%zu:%s,", strlen(text), text);
}

static chain_link link_after(chain *self, const char *previous, int64_t seq, int64_t time,
                             const char *const fields[TEXT_FIELDS])
{
    char number[24];
    snprintf(number, sizeof number, "%" PRId64, seq);
    self->scratch.size = 0;
    add_netstring(&self->scratch, previous);
    add_netstring(&self->scratch, number);
    add_netstring(&self->scratch, utc_format(time).text);
    for (int i = 0; i < TEXT_FIELDS; i++)
        add_netstring(&self->scratch, fields[i]);
    chain_link next = {.seq = seq};
    sha256_hex(self->scratch.data, self->scratch.size, next.hash);
    return next;
}

static void seal_of(const chain *self, const chain_link *link, uint8_t seal[SHA256_BYTES])
{
    if (!EVP_MAC_init(self->sealer, NULL, 0, NULL) ||
        !EVP_MAC_update(self->sealer, (const uint8_t *)link->hash, strlen(link->hash)) ||
        !EVP_MAC_final(self->sealer, seal, NULL, SHA256_BYTES))
        abort(); /* out of memory */
}

static void make_sealer(chain *self)
{
    EVP_MAC *hmac = EVP_MAC_fetch(NULL, "HMAC", NULL);
    OSSL_PARAM digest[] = {OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, "SHA256", 0),
                           OSSL_PARAM_construct_end()};
    self->sealer = hmac ? EVP_MAC_CTX_new(hmac) : NULL;
    EVP_MAC_free(hmac);
    if (!self->sealer || !EVP_MAC_init(self->sealer, self->key, KEY_BYTES, digest))
        abort();
}

/* "SEQ HASH MAC". What the MAC covers has a space, so no entry's seal can stand in for it. */
static char *anchor_text(const chain *self, chain_link head)
{
    char *claim = mem_printf("%" PRId64 " %s", head.seq, head.hash), hex[SHA256_HEX_SIZE];
    uint8_t mac[SHA256_BYTES];
    if (!HMAC(EVP_sha256(), self->key, KEY_BYTES, (uint8_t *)claim, strlen(claim), mac, NULL))
        abort();
    text_hex(mac, sizeof mac, hex);
    char *text = mem_printf("%s %s\n", claim, hex);
    free(claim);
    return text;
}

bool chain_write_anchor(const chain *self, chain_link head, sc_error *err)
{
    char *text = anchor_text(self, head);
    bool ok = file_write(self->anchor_path, text, strlen(text), 0600, err);
    free(text);
    return ok;
}

/* Whether the file is an anchor made with this key. `anchor` gets whatever it claims. */
static bool read_anchor(const chain *self, chain_link *anchor)
{
    buffer text = {0};
    file_read(self->anchor_path, FILE_LIMIT, &text, NULL);
    char *rest;
    anchor->seq = strtoll(buffer_text(&text), &rest, 10);
    text_copy(anchor->hash, sizeof anchor->hash, rest + (*rest == ' '));
    char *expected = anchor_text(self, *anchor);
    bool genuine = strcmp(expected, buffer_text(&text)) == 0;
    free(expected);
    buffer_free(&text);
    return genuine;
}

static bool read_key(chain *self)
{
    buffer text = {0};
    bool found = file_read(self->key_path, FILE_LIMIT, &text, NULL) && text.size &&
                 text_unhex(text_trim((char *)text.data), self->key, KEY_BYTES);
    buffer_free(&text);
    return found;
}

/* A key that is there but cannot be read is never overwritten: the old entries depend on it. */
static bool set_key_aside(const chain *self, sc_error *err)
{
    char *aside = mem_printf("%s.unreadable", self->key_path);
    bool ok = rename(self->key_path, aside) == 0 || errno == ENOENT ||
              error_set(err, ERROR_UNAVAILABLE, NULL, "cannot read or move %s: %s", self->key_path,
                        strerror(errno));
    free(aside);
    return ok;
}

static bool write_key(const chain *self, sc_error *err)
{
    char line[2 * KEY_BYTES + 1];
    text_hex(self->key, KEY_BYTES, line);
    line[2 * KEY_BYTES] = '\n';
    return file_write(self->key_path, line, sizeof line, 0600, err);
}

static chain_link last_up_to(db *store, int64_t seq)
{
    chain_link last = ORIGIN;
    for (db_rows *rows = db_query(store,
                                  "SELECT seq, hash FROM audit WHERE seq BETWEEN 1 AND ?"
                                  " ORDER BY seq DESC LIMIT 1",
                                  db_int(seq));
         db_next(store, rows);) {
        last.seq = db_column_int(rows, 0);
        text_copy(last.hash, sizeof last.hash, db_column_text(rows, 1));
    }
    return last;
}

/* The next entry follows the anchor even if the table ends before it, so a cut stays visible. With
 * no anchor to trust a cut cannot be ruled out, and a number is left unused to show that. */
static bool find_head(chain *self, bool has_key, int64_t now, sc_error *err)
{
    chain_link anchor, last = last_up_to(self->store, HIGHEST_SEQ);
    bool trusted = read_anchor(self, &anchor);
    if (trusted && last.seq > anchor.seq) {
        chain_link stored = last_up_to(self->store, anchor.seq);
        trusted = stored.seq != anchor.seq || strcmp(stored.hash, anchor.hash) == 0;
    }
    self->head = trusted && anchor.seq >= last.seq ? anchor : last;
    bool first_start = !has_key && !last.seq && !anchor.seq;
    if (!trusted && !first_start) {
        self->head = ORIGIN;
        self->head.seq = last.seq + 1;
        audit_note(self->store, now, NULL, has_key ? "audit.anchor_lost" : "audit.key_lost",
                   "trail", json_pack("{s:I}", "last_entry", (json_int_t)last.seq));
    }
    self->pending = self->head;
    return db_check(self->store, err);
}

chain *chain_open(db *store, const char *folder, int64_t now, sc_error *err)
{
    chain *self = mem_alloc(1, sizeof *self);
    self->store = store;
    self->key_path = mem_printf("%s/audit.key", folder);
    self->anchor_path = mem_printf("%s/audit.anchor", folder);
    bool has_key = read_key(self);
    if (!has_key)
        secret_bytes(self->key, KEY_BYTES);
    make_sealer(self);
    /* The key is written last, so that a first start that is cut short is simply made again. */
    if (db_migrate(store, "audit", MIGRATIONS, err) && (has_key || set_key_aside(self, err)) &&
        find_head(self, has_key, now, err) &&
        (has_key || (chain_write_anchor(self, self->head, err) && write_key(self, err))))
        return self;
    chain_close(self);
    return NULL;
}

void chain_close(chain *self)
{
    if (!self)
        return;
    EVP_MAC_CTX_free(self->sealer);
    buffer_free(&self->scratch);
    free(self->key_path);
    free(self->anchor_path);
    free(self);
}

void chain_append(chain *self, chain_entry entry)
{
    char *detail = json_is_object(entry.detail) ? json_compact(entry.detail) : mem_strdup("{}");
    const char *fields[TEXT_FIELDS] = {entry.service, entry.actor, entry.action, entry.target,
                                       detail};
    int64_t time = entry.time - entry.time % NS_PER_MS;
    uint8_t seal[SHA256_BYTES];
    do { /* past any row that someone else has put in the way, which stays as evidence */
        self->pending = link_after(self, self->pending.hash, self->pending.seq + 1, time, fields);
        seal_of(self, &self->pending, seal);
    } while (
        !db_run(self->store, "INSERT OR IGNORE INTO audit VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                db_int(self->pending.seq), db_int(time), db_text(entry.service),
                db_text(entry.actor), db_text(entry.action), db_text(entry.target), db_text(detail),
                db_text(self->pending.hash), db_blob(seal, sizeof seal)) &&
        db_number(self->store, "SELECT 1 FROM audit WHERE seq = ?", db_int(self->pending.seq)));
    db_run(self->store,
           "INSERT INTO audit_blocks VALUES (?1 - ?1 % 1024, ?1, ?2, ?2) ON CONFLICT DO UPDATE"
           " SET last = ?1, earliest = min(earliest, ?2), latest = max(latest, ?2)",
           db_int(self->pending.seq), db_int(time));
    free(detail);
}

void chain_settle(chain *self, bool committed)
{
    if (committed)
        self->head = self->pending;
    self->pending = self->head;
}

chain_link chain_head(const chain *self)
{
    return self->head;
}

chain_check chain_check_start(void)
{
    return (chain_check){.position = INT64_MIN, .last = ORIGIN};
}

static void add_fault(chain_check *check, int64_t seq, const char *cause)
{
    if (check->faults++)
        return;
    check->first_bad = seq;
    check->cause = cause;
}

/* Columns of the query in chain_check_some. */
enum {
    SEQ,
    TIME,
    FIRST_TEXT,
    HASH = FIRST_TEXT + TEXT_FIELDS,
    SEAL,
    WELL_TYPED,
};

/* What is wrong with a row that follows `last`, or NULL. */
static const char *find_fault(chain *self, const chain_link *last, db_rows *row)
{
    const char *fields[TEXT_FIELDS];
    int64_t time = db_column_int(row, TIME);
    bool plain = db_column_int(row, WELL_TYPED) && time % NS_PER_MS == 0;
    size_t size;
    for (int i = 0; i < TEXT_FIELDS; i++) {
        fields[i] = db_column_text(row, FIRST_TEXT + i);
        db_column_blob(row, FIRST_TEXT + i, &size);
        plain = plain && size == strlen(fields[i]); /* nothing hides behind a NUL */
    }
    chain_link link = link_after(self, last->hash, db_column_int(row, SEQ), time, fields);
    if (!plain || strcmp(link.hash, db_column_text(row, HASH)) != 0)
        return "was changed, moved or inserted";
    uint8_t seal[SHA256_BYTES];
    seal_of(self, &link, seal);
    const void *stored = db_column_blob(row, SEAL, &size);
    if (size != sizeof seal || memcmp(stored, seal, size) != 0)
        return "was not sealed with this station's key";
    if (link.seq == self->head.seq && strcmp(link.hash, self->head.hash) != 0)
        return "is not the one that the station wrote last";
    return NULL;
}

static void check_row(chain *self, chain_check *check, db_rows *row)
{
    int64_t seq = db_column_int(row, SEQ);
    check->entries++;
    if (seq < 1) {
        add_fault(check, seq, "was inserted");
        return;
    }
    const char *cause = find_fault(self, &check->last, row);
    if (seq - 1 != check->last.seq)
        add_fault(check, check->last.seq + 1, "is missing");
    else if (cause)
        add_fault(check, seq, cause);
    check->last.seq = seq;
    text_copy(check->last.hash, sizeof check->last.hash, db_column_text(row, HASH));
}

bool chain_check_some(chain *self, chain_check *check, int count)
{
    int64_t seq = 0;
    for (db_rows *rows = db_query(
             self->store,
             "SELECT seq, time, service, actor, action, target, detail, hash, seal,"
             " typeof(time) = 'integer' AND typeof(service) = 'text' AND typeof(actor) = 'text'"
             " AND typeof(action) = 'text' AND typeof(target) = 'text' AND typeof(detail) = 'text'"
             " FROM audit WHERE seq >= ? ORDER BY seq LIMIT ?",
             db_int(check->position), db_int(count));
         db_next(self->store, rows); count--) {
        seq = db_column_int(rows, SEQ);
        check_row(self, check, rows);
    }
    if (!count && seq < INT64_MAX) {
        check->position = seq + 1;
        return false;
    }
    if (check->last.seq < self->head.seq)
        add_fault(check, check->last.seq + 1, "is missing, with all that followed it");
    return true;
}
