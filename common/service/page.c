#include "common/service/page.h"

#include "common/util/json.h"
#include "common/util/text.h"

bool page_read(const json_t *body, page *wanted, sc_error *err)
{
    const char *limit = json_text(body, "limit"), *cursor = json_text(body, "cursor");
    *wanted = (page){PAGE_DEFAULT_LIMIT, INT64_MAX};
    if (limit[0] && !text_to_int(limit, 1, PAGE_MAX_LIMIT, &wanted->limit))
        return error_set(err, ERROR_INVALID, "limit",
                         "the limit must be a whole number from 1 to %d, not \"%s\"",
                         PAGE_MAX_LIMIT, limit);
    if (cursor[0] && !text_to_int(cursor, 1, INT64_MAX, &wanted->before))
        return error_set(err, ERROR_INVALID, "cursor",
                         "the cursor must be the `next` of an earlier page, not \"%s\"", cursor);
    return true;
}

json_t *page_reply(page wanted, const char *name, json_t *rows)
{
    json_t *next = json_null(), *row;
    if (json_array_remove(rows, (size_t)wanted.limit) == 0) {
        row = json_array_get(rows, (size_t)wanted.limit - 1);
        next = json_sprintf("%lld", (long long)json_int(row, "cursor"));
    }
    size_t index;
    json_array_foreach (rows, index, row)
        json_object_del(row, "cursor");
    return json_pack("{s:o, s:o}", name, rows, "next", next);
}
