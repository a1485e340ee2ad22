#include "proto/vdes/rx/curve.h"

enum {
    TERMS = VDES_CURVE_TERMS
};

/* The matrix is positive definite, so elimination needs no pivoting. */
void vdes_curve_improve(vdes_curve *curve, const vdes_curve_evidence *evidence,
                        const vdes_curve *spread)
{
    double rows[TERMS][TERMS + 1];
    for (int i = 0; i < TERMS; i++) {
        double prior = 1 / ((double)spread->terms[i] * spread->terms[i]);
        for (int j = 0; j < TERMS; j++)
            rows[i][j] = evidence->curvature[i][j];
        rows[i][i] = rows[i][i] * 1.001 + prior + 1; /* damped, for when there is little evidence */
        rows[i][TERMS] = evidence->gradient[i] - prior * curve->terms[i];
    }
    for (int pivot = 0; pivot < TERMS; pivot++)
        for (int i = 0; i < TERMS; i++) {
            double factor = i == pivot ? 0 : rows[i][pivot] / rows[pivot][pivot];
            for (int j = pivot; j <= TERMS; j++)
                rows[i][j] -= factor * rows[pivot][j];
        }
    for (int i = 0; i < TERMS; i++)
        curve->terms[i] += (float)(rows[i][TERMS] / rows[i][i]);
}
