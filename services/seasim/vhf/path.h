/* The way of a VHF signal over a smooth sea, between antennas without gain. */
#pragma once

typedef struct {
    double lat, lon; /* degrees */
    double height_m;
} vhf_place;

/* The distance along the surface. */
double path_distance_km(vhf_place from, vhf_place to);

/* The place at a distance on a bearing, in radians clockwise from north. */
vhf_place path_travel(vhf_place from, double bearing, double distance_km);

/* The loss: that of free space, or of the direct ray with its reflection where that is greater;
 * and past the radio horizon, the steady decay of diffraction around the earth (ITU-R P.526). */
double path_loss_db(double distance_km, double height_m, double other_height_m, double hz);
