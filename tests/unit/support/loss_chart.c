#include "tests/unit/support/loss_chart.h"

#include <math.h>
#include <stdio.h>

#include "common/util/mem.h"

enum {
    FIRST_DB = -1,
    LAST_DB = 14,
    DECADES = 3,
    /* In pixels. */
    LEFT = 60,
    DECIBEL = 40,
    RIGHT = LEFT + (LAST_DB - FIRST_DB) * DECIBEL,
    TOP = 36,
    DECADE = 54,
    BOTTOM = TOP + DECADES * DECADE,
    PANEL = BOTTOM + 30,
    WIDTH = RIGHT + 220,
};

static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#000000",
                                      "#cc79a7", "#e69f00", "#56b4e9"};

double loss_curve_threshold(const loss_curve *curve)
{
    for (size_t i = curve->count; i-- > 1;) {
        double above = curve->loss[i - 1], below = curve->loss[i];
        if (above <= 0.01 || below > 0.01)
            continue;
        double share = log(above / 0.01) / log(above / below);
        return curve->snr_db[i - 1] + share * (curve->snr_db[i] - curve->snr_db[i - 1]);
    }
    return NAN;
}

static double x_of(double snr_db)
{
    return LEFT + (snr_db - FIRST_DB) * DECIBEL;
}

static double y_of(double loss)
{
    return TOP - log10(loss) * DECADE;
}

static void draw_grid(FILE *out, const char *title)
{
    fprintf(out, "<text x='%d' y='%d' font-weight='bold'>%s</text>\n", LEFT, TOP - 10, title);
    for (int db = FIRST_DB; db <= LAST_DB; db++)
        fprintf(out,
                "<path d='M%g %dV%d' stroke='#ddd'/>"
                "<text x='%g' y='%d' text-anchor='middle'>%d</text>\n",
                x_of(db), TOP, BOTTOM, x_of(db), BOTTOM + 16, db);
    for (int decade = 0; decade <= DECADES; decade++) {
        double loss = pow(10, -decade);
        fprintf(out,
                "<path d='M%d %gH%d' stroke='%s'/>"
                "<text x='%d' y='%g' text-anchor='end'>%g %%</text>\n",
                LEFT, y_of(loss), RIGHT, decade == 2 ? "#888" : "#ddd", LEFT - 6, y_of(loss) + 4,
                100 * loss);
    }
}

static void draw_curve(FILE *out, const loss_curve *curve, size_t row)
{
    const char *colour = COLOURS[row % COUNT_OF(COLOURS)];
    fprintf(out, "<polyline fill='none' stroke='%s' stroke-width='1.8' points='", colour);
    for (size_t i = 0; i < curve->count; i++)
        fprintf(out, "%.1f,%.1f ", x_of(curve->snr_db[i]), fmin(BOTTOM, y_of(curve->loss[i])));
    fputs("'/>\n", out);
    if (!isnan(curve->ideal_db))
        fprintf(out, "<circle cx='%g' cy='%g' r='5' fill='none' stroke='%s' stroke-width='1.8'/>\n",
                x_of(curve->ideal_db), y_of(0.01), colour);
    size_t y = TOP + 6 + 20 * row;
    fprintf(out,
            "<path d='M%d %zuh22' stroke='%s' stroke-width='3'/><text x='%d' y='%zu'>%s</text>\n",
            RIGHT + 14, y, colour, RIGHT + 42, y + 4, curve->name);
}

bool loss_chart_write(const char *path, const char *const *titles, int panels,
                      const loss_curve *curves, size_t count)
{
    FILE *out = fopen(path, "w");
    if (!out)
        return false;
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
            "font-family='sans-serif' font-size='12'>\n"
            "<rect width='100%%' height='100%%' fill='white'/>\n",
            WIDTH, panels * PANEL + 24);
    for (int panel = 0; panel < panels; panel++) {
        fprintf(out, "<g transform='translate(0 %d)'>\n", panel * PANEL);
        draw_grid(out, titles[panel]);
        for (size_t i = 0, row = 0; i < count; i++)
            if (curves[i].panel == panel)
                draw_curve(out, &curves[i], row++);
        fputs("</g>\n", out);
    }
    fprintf(out,
            "<text x='%d' y='%d' text-anchor='middle'>Bursts lost against Es/N0 in dB. "
            "A ring marks where an ideal receiver loses 1 %%.</text>\n</svg>\n",
            (LEFT + RIGHT) / 2, panels * PANEL + 10);
    bool written = !ferror(out);
    return fclose(out) == 0 && written;
}
