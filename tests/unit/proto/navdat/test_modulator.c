#include <string.h>

#include "common/dsp/phasor.h"
#include "common/fec/prbs.h"
#include "common/util/bits.h"
#include "common/util/mem.h"
#include "tests/unit/support/navdat_air.h"
#include "tests/unit/support/test.h"

enum {
    FRAME = NAVDAT_FRAME_SAMPLES,
    FRAMES = 4,
};

static float complex samples[FRAMES * FRAME];

static void fill_with_scrambler(navdat_frame *frame)
{
    uint8_t bits[8 * sizeof frame->data] = {0};
    prbs_scramble(PRBS_9, bits, sizeof bits);
    for (size_t i = 0, position = 0; i < sizeof bits; i++)
        bits_put(frame->data, &position, 1, bits[i]);
}

TEST(every_mode_keeps_its_level_crest_factor_mask_and_mer_on_any_data)
{
    navdat_modulator *modulator = navdat_modulator_create();
    for (int index = 0; index < NAVDAT_MODE_COUNT; index++) {
        navdat_mode mode = navdat_mode_at(index);
        navdat_frame frames[FRAMES] = {navdat_air_frame(mode, NAVDAT_QAM_16, index),
                                       {.mode = mode},
                                       {.mode = mode},
                                       {.mode = mode}};
        memset(frames[2].data, 0xFF, sizeof frames[2].data);
        fill_with_scrambler(&frames[3]);
        for (int f = 0; f < FRAMES; f++) {
            navdat_modulator_execute(modulator, &frames[f], samples + f * FRAME);
            navdat_quality alone = navdat_air_measure(mode, samples + f * FRAME, 1);
            assert_between(alone.crest_db, 7, 10);
            /* One limited peak weighs more among the few cells of a narrow frame. */
            assert_between(alone.mer_db, mode.bandwidth == NAVDAT_BANDWIDTH_10 ? 35 : 32, 90);
            assert_near(alone.rms, NAVDAT_MODULATOR_RMS, 0.02);
        }
        navdat_quality run = navdat_air_measure(mode, samples, FRAMES);
        assert_between(run.crest_db, 7, 10);
        assert_between(run.mer_db, 35, 90);
        assert_between(run.near_db, 30, 90);
        assert_between(run.far_db, 50, 120);
    }
    navdat_modulator_destroy(modulator);
}

TEST(a_frames_samples_do_not_depend_on_what_came_before)
{
    navdat_modulator *modulator = navdat_modulator_create();
    for (int f = 0; f < 3; f++) {
        navdat_frame frame = navdat_air_frame(navdat_mode_at(f == 1 ? 23 : 8), NAVDAT_QAM_4, f % 2);
        navdat_modulator_execute(modulator, &frame, samples + f * FRAME);
    }
    assert_memory_equal(samples, samples + 2 * FRAME, FRAME * sizeof *samples);
    navdat_modulator_destroy(modulator);
}

/* The example in docs/navdat-physical-layer.md. The values were computed from that page's rules by
 * a separate program, which solved the check matrix by elimination. */
TEST(the_documented_example_has_its_cells)
{
    const struct {
        int symbol, carrier, real, imaginary, power;
    } cells[] = {
        {0, 1, 1, 0, 1},    {0, 2, -1, 0, 1},      {0, 0, 0, 0, 1},     {2, -109, -1, 0, 1},
        {4, 114, 1, 0, 1},  {1, -113, -1, -1, 2},  {6, 34, 1, 1, 2},    {12, -49, -1, -1, 2},
        {8, -23, 1, -1, 2}, {14, -104, -1, -1, 2}, {5, 44, 1, -1, 2},   {8, 107, 1, -1, 2},
        {14, 26, 1, 1, 10}, {6, -56, -3, -1, 10},  {11, 92, -1, 1, 10}, {10, 82, 3, -3, 10},
        {3, 50, 1, 1, 10},  {9, -32, -3, -3, 10},
    };
    navdat_frame frame = {NAVDAT_DEFAULT_MODE, NAVDAT_QAM_4, {123456789, 12, 34, 56}, {0}};
    for (size_t i = 0; i < sizeof frame.data; i++)
        frame.data[i] = (uint8_t)i;
    navdat_modulator *modulator = navdat_modulator_create();
    navdat_modulator_execute(modulator, &frame, samples);
    navdat_modulator_destroy(modulator);

    for (size_t i = 0; i < COUNT_OF(cells); i++) {
        double complex sum = 0;
        for (int n = 64; n < 64 + 1152; n++)
            sum += samples[1280 * cells[i].symbol + n] *
                   phasor_of_turns(-cells[i].carrier * (n - 128) / 1152.0);
        sum *= sqrt(228.0 * cells[i].power) / (0.25 * 1152);
        assert_near(creal(sum), cells[i].real, 0.05);
        assert_near(cimag(sum), cells[i].imaginary, 0.05);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_keeps_its_level_crest_factor_mask_and_mer_on_any_data),
        cmocka_unit_test(a_frames_samples_do_not_depend_on_what_came_before),
        cmocka_unit_test(the_documented_example_has_its_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
