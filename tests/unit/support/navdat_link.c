#include "tests/unit/support/navdat_link.h"

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/utc.h"
#include "tests/unit/support/test.h"

navdat_file link_random_file(uint64_t seed, size_t size, navdat_mode mode)
{
    uint8_t *content = mem_alloc(size, 1);
    rng_fill(&(rng){seed}, content, size);
    navdat_header header = {.name = "test.bin", .priority = MSI_ROUTINE};
    navdat_file file;
    assert_true(navdat_file_build(&header, content, size, (navdat_file_options){7, mode, false},
                                  &file, NULL));
    free(content);
    return file;
}

buffer link_frames(const navdat_file *files, size_t count, navdat_mode mode)
{
    navdat_playlist list = {.files = files, .count = count, .passes = 1, .lane = MSI_ROUTINE};
    navdat_packer *packer = navdat_packer_create(navdat_playlist_next, &list);
    buffer frames = {0};
    uint8_t data[NAVDAT_MAX_FRAME_BYTES];
    for (navdat_manifest manifest; navdat_packer_execute(packer, mode, data, &manifest);)
        buffer_append(&frames, data, navdat_mode_frame_bytes(mode));
    navdat_packer_destroy(packer);
    return frames;
}

navdat_header link_example_header(void)
{
    navdat_header header = {
        .name = "w.txt", .content_type = "text/plain", .number = 300, .priority = MSI_SAFETY};
    assert_true(utc_parse("2026-01-01T00:00:00Z", &header.valid_until));
    assert_true(msi_address_parse(NULL, NULL, "-20,170,-10,-170", &header.address, NULL));
    return header;
}

navdat_file link_example_file(void)
{
    navdat_header header = link_example_header();
    navdat_file file;
    assert_true(navdat_file_build(&header, "GALE 8\n", 7, (navdat_file_options){1, LINK_MODE, true},
                                  &file, NULL));
    return file;
}
