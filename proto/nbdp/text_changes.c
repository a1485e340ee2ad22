#include "proto/nbdp/text_changes.h"

#include "common/util/json.h"
#include "common/util/mem.h"

void text_changes_note(text_changes *self, const char *from, const char *to, bool lost)
{
    if (!self->list)
        return;
    if (!self->index)
        self->index = json_object();
    char *key = mem_printf("%s|%s", from, to);
    json_t *change = json_object_get(self->index, key);
    if (!change) {
        change =
            json_pack("{s:s, s:s, s:i, s:b}", "from", from, "to", to, "count", 0, "lost", lost);
        json_object_set_new(self->index, key, change);
        json_array_append(self->list, change);
    }
    json_integer_set(json_object_get(change, "count"), json_int(change, "count") + 1);
    free(key);
}

void text_changes_close(text_changes *self)
{
    json_decref(self->index);
    self->index = NULL;
}
