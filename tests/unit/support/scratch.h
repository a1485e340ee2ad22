/* A temporary folder for one test program, removed when the program ends. */
#pragma once

#include <stddef.h>

typedef struct {
    char text[512];
} scratch_text;

/* The path of `name` in the folder. Use it as `scratch_path("a.wav").text`. */
scratch_text scratch_path(const char *name);

/* Writes a file in the folder and returns its path. */
scratch_text scratch_write(const char *name, const void *data, size_t size);

/* How many entries the folder has, hidden ones too. */
size_t scratch_count(void);
