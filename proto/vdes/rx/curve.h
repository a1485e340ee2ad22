/* A quantity that changes smoothly over a burst: a short Legendre series in a place that runs from
 * -1 at the first symbol to 1 at the last. */
#pragma once

enum {
    VDES_CURVE_TERMS = 4
};

typedef struct {
    float terms[VDES_CURVE_TERMS];
} vdes_curve;

/* A log-likelihood's gradient and curvature in the terms of a curve. Start from zero. */
typedef struct {
    float gradient[VDES_CURVE_TERMS];
    float curvature[VDES_CURVE_TERMS][VDES_CURVE_TERMS];
} vdes_curve_evidence;

/* The Legendre polynomials at a place. */
static inline vdes_curve vdes_curve_basis(float place)
{
    float square = place * place;
    return (vdes_curve){{1, place, 1.5f * square - 0.5f, (2.5f * square - 1.5f) * place}};
}

/* A curve's value at the place of `basis`. */
static inline float vdes_curve_value(const vdes_curve *curve, const vdes_curve *basis)
{
    float sum = 0;
    for (int i = 0; i < VDES_CURVE_TERMS; i++)
        sum += curve->terms[i] * basis->terms[i];
    return sum;
}

/* Adds the gradient and curvature, in the curve's value, of one symbol's log-likelihood. */
static inline void vdes_curve_note(vdes_curve_evidence *evidence, const vdes_curve *basis,
                                   float gradient, float curvature)
{
    for (int i = 0; i < VDES_CURVE_TERMS; i++) {
        evidence->gradient[i] += gradient * basis->terms[i];
        for (int j = 0; j < VDES_CURVE_TERMS; j++)
            evidence->curvature[i][j] += curvature * basis->terms[i] * basis->terms[j];
    }
}

/* Takes one Newton step towards the most probable curve. Each term is expected to lie about 0 with
 * the deviation in `spread`, which may be infinite. */
void vdes_curve_improve(vdes_curve *curve, const vdes_curve_evidence *evidence,
                        const vdes_curve *spread);
