/* The simplest source of groups for a packer: files in memory, sent in turn on one lane. */
#pragma once

#include "proto/navdat/file.h"
#include "proto/navdat/packer.h"

/* Set the first four members and leave the others zero. */
typedef struct {
    const navdat_file *files;
    size_t count;
    size_t passes; /* how many times the whole list is sent */
    msi_priority lane;
    size_t files_sent;
    uint32_t next_group;
} navdat_playlist;

/* A navdat_group_source whose context is a playlist. A ticket's file is its place in the list. */
bool navdat_playlist_next(void *playlist, msi_priority lane, navdat_outgoing *group);
