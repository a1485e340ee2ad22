/* What a station is made of: its services and the keys of its one configuration file, which
 * deploy/station.ini explains. */
#pragma once

#include "common/service/config.h"

#define STATION_API "api"
#define STATION_INGEST "ingest"
#define STATION_MUX "mux"
#define STATION_NAVDAT_TX "navdat-tx"
#define STATION_NBDP "nbdp"
#define STATION_TBB "tbb"
#define STATION_VDE "vde"
#define STATION_MONITOR "monitor"
#define STATION_SEASIM "seasim"

enum {
    STATION_MAX_MESSAGE_BYTES = 16 << 20
};

/* The services' names, ended by NULL. Each is the program shorecast-NAME. */
extern const char *const STATION_SERVICES[];

extern const config_schema STATION_CONFIG;

/* Whether text will do as the name of a site or a series. */
bool station_check_name(const char *value, sc_error *err);
