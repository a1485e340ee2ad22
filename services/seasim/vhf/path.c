#include "services/seasim/vhf/path.h"

#include <math.h>

#define EARTH_KM 6371.0
#define RADIO_EARTH_KM (EARTH_KM * 4 / 3) /* with standard refraction */
#define LIGHT_M_PER_S 299792458.0
#define DEGREE (M_PI / 180)

static double haversine(double angle)
{
    return (1 - cos(angle)) / 2;
}

double path_distance_km(vhf_place from, vhf_place to)
{
    double sum =
        haversine((to.lat - from.lat) * DEGREE) +
        cos(from.lat * DEGREE) * cos(to.lat * DEGREE) * haversine((to.lon - from.lon) * DEGREE);
    return 2 * EARTH_KM * asin(sqrt(fmin(sum, 1)));
}

vhf_place path_travel(vhf_place from, double bearing, double distance_km)
{
    double lat = from.lat * DEGREE, arc = distance_km / EARTH_KM;
    double sine = sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(bearing);
    double turn = atan2(sin(bearing) * sin(arc) * cos(lat), cos(arc) - sin(lat) * sine);
    return (vhf_place){asin(fmax(-1, fmin(sine, 1))) / DEGREE,
                       remainder(from.lon + turn / DEGREE, 360), from.height_m};
}

static double horizon_km(double height_m)
{
    return sqrt(2 * RADIO_EARTH_KM * height_m / 1000);
}

double path_loss_db(double distance_km, double height_m, double other_height_m, double hz)
{
    double metres = fmax(distance_km * 1000, 1);
    double free_space = 20 * log10(4 * M_PI * metres * hz / LIGHT_M_PER_S);
    double two_rays = 20 * log10(metres * metres / (height_m * other_height_m));
    double beyond_km = fmax(0, distance_km - horizon_km(height_m) - horizon_km(other_height_m));
    double db_per_km = 17.6 * 2.188 * cbrt(hz / 1e6 / (RADIO_EARTH_KM * RADIO_EARTH_KM));
    return fmax(free_space, two_rays) + beyond_km * db_per_km;
}
