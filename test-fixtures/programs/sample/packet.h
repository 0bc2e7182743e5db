// A weather station: readings arrive by radio, are parsed, and go into a log.
#pragma once
#include <compartment.h>

#define NAME_LENGTH 8

enum Quantity { Temperature, Humidity, Pressure };

// A packet is this header and then `count` samples.
struct Packet {
    char station[NAME_LENGTH];
    uint8_t quantity;
    uint8_t count;
    int16_t samples[];
};

struct Summary {
    enum Quantity quantity;
    int minimum;
    int maximum;
    int mean;
};

// Returns the next packet on the heap, or null when there are no more.
struct Packet *__cheri_compartment("radio") radio_receive(void);
void __cheri_compartment("radio") radio_release(struct Packet *packet);

int __cheri_compartment("parser") parse_packet(const struct Packet *packet, struct Summary *summary);

int __cheri_compartment("statistics")
    summarise(const int16_t *samples, unsigned count, struct Summary *summary);
