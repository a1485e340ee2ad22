#include "proto/navdat/playlist.h"

bool navdat_playlist_next(void *playlist, msi_priority lane, navdat_outgoing *group)
{
    navdat_playlist *list = playlist;
    if (lane != list->lane || list->files_sent == list->count * list->passes)
        return false;
    size_t place = list->files_sent % list->count;
    const navdat_file *file = &list->files[place];
    uint32_t index = list->next_group++;
    const uint8_t *segment = file->bytes + navdat_group_span(&file->layout, index).offset;
    group->ticket = (navdat_ticket){(int64_t)place, index};
    group->size = navdat_group_encode(&file->layout, index, segment, group->bytes);
    if (list->next_group == navdat_group_count(&file->layout)) {
        list->next_group = 0;
        list->files_sent++;
    }
    return true;
}
