// Stands in for a radio driver: it hands out recorded packets.
#include "packet.h"
#include <stdlib.h>
#include <string.h>

struct Recording {
    const char *station;
    enum Quantity quantity;
    uint8_t count;
    int16_t samples[6];
};

static const struct Recording recordings[] = {
    {"garden", Temperature, 6, {18, 19, 21, 22, 21, 19}},
};

static unsigned received;

struct Packet *__cheri_compartment("radio") radio_receive(void) {
    if (received == sizeof recordings / sizeof recordings[0]) return NULL;
    const struct Recording *recording = &recordings[received++];
    size_t payload = recording->count * sizeof(int16_t);

    struct Packet *packet = malloc(sizeof(struct Packet) + payload);
    memcpy(packet->station, recording->station, strlen(recording->station));
    packet->quantity = recording->quantity;
    packet->count = recording->count;
    memcpy(packet->samples, recording->samples, payload);
    return packet;
}

void __cheri_compartment("radio") radio_release(struct Packet *packet) {
    free(packet);
}
