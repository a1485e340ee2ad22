/* The segments so far received of one file, for the assembler. */
#pragma once

#include "proto/navdat/group.h"
#include "proto/navdat/header.h"

typedef struct navdat_partial navdat_partial;

/* Makes a file with no segments. */
navdat_partial *navdat_partial_create(void);

/* Keeps a group's segment. False if the segment contradicts those held, or would make the file
 * larger than the limits. */
bool navdat_partial_add(navdat_partial *file, const navdat_group *group);

/* Whether every segment has come. */
bool navdat_partial_complete(const navdat_partial *file);

/* Joins a complete file into its byte string, in place. It lasts as long as `file`. */
uint8_t *navdat_partial_join(navdat_partial *file, size_t *size);

/* Reads the header, if it has come and can be read. */
bool navdat_partial_header(const navdat_partial *file, navdat_header *header);

/* The groups that have come, and the groups in all; the latter is 0 while unknown. */
uint32_t navdat_partial_held(const navdat_partial *file);
uint32_t navdat_partial_needed(const navdat_partial *file);

/* The memory that the file takes. */
size_t navdat_partial_bytes(const navdat_partial *file);

/* Releases a file. */
void navdat_partial_destroy(navdat_partial *file);
