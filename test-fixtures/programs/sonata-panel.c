// On Sonata 1.x: walks the LEDs, lights the colour LEDs, draws a red square and probes I2C. Then it
// shows the switches on the LEDs until the joystick is pressed, and ends the simulation.
#include <thread.h>

// In ticks of 200 cycles, at 40 MHz.
enum { MILLISECOND = 200 };
enum { UART_WRITE = 7 };
enum { GPIO_OUTPUT, GPIO_INPUT, JOYSTICK_PRESSED = 1 << 10 };
enum { RGB_FIRST, RGB_SECOND, RGB_CONTROL };
enum { SPI_CONTROL = 4, SPI_STATUS, SPI_START, SPI_TRANSMIT = 8, SPI_SELECTS = 10 };
enum { SPI_SEND = 1 << 2, SPI_IDLE = 1 << 18, LCD_DATA = 1 << 1, LCD_RUN = 1 << 2 };
enum { COLUMNS = 0x2a, ROWS, PIXELS, ACCESS_ORDER = 0x36, PIXEL_FORMAT = 0x3a };

static void say(const char *text) {
    while (*text) MMIO_CAPABILITY(uint32_t, uart)[UART_WRITE] = (uint8_t)*text++;
}

static void send(uint32_t pins, uint32_t byte) {
    volatile uint32_t *spi = MMIO_CAPABILITY(uint32_t, spi_lcd);
    spi[SPI_SELECTS] = LCD_RUN | pins;
    spi[SPI_CONTROL] = SPI_SEND;
    spi[SPI_START] = 1;
    spi[SPI_TRANSMIT] = byte;
    while (!(spi[SPI_STATUS] & SPI_IDLE)) {}
}

// Sends a command, and then the last `count` bytes of `data`.
static void command(uint32_t code, int count, uint32_t data) {
    send(0, code);
    while (count--) send(LCD_DATA, data >> (8 * count) & 0xff);
}

// 8 by 8 pixels, with its corner at (10, 20).
static void draw_square(void) {
    command(ACCESS_ORDER, 1, 0xa8);
    command(PIXEL_FORMAT, 1, 5);
    command(COLUMNS, 4, 10 << 16 | 17);
    command(ROWS, 4, 20 << 16 | 27);
    command(PIXELS, 0, 0);
    for (int byte = 0; byte < 2 * 64; byte++) send(LCD_DATA, byte & 1 ? 0x1f : 0);
}

void __cheri_compartment("app") run(void) {
    volatile uint32_t *gpio = MMIO_CAPABILITY(uint32_t, gpio_board);
    volatile uint32_t *rgb = MMIO_CAPABILITY(uint32_t, rgbled);
    for (int led = 0; led < 8; led++) {
        gpio[GPIO_OUTPUT] = 1 << led;
        sleep_ticks(100 * MILLISECOND); // @walk
    }
    rgb[RGB_FIRST] = 0x0000ff;
    rgb[RGB_SECOND] = 0x804000;
    rgb[RGB_CONTROL] = 1;
    draw_square();
    *MMIO_CAPABILITY(uint32_t, i2c0) = 1;
    *MMIO_CAPABILITY(uint32_t, i2c0) = 2;
    say("Ready\n"); // @ready
    while (!(gpio[GPIO_INPUT] & JOYSTICK_PRESSED)) {
        gpio[GPIO_OUTPUT] = gpio[GPIO_INPUT];
        sleep_ticks(10 * MILLISECOND);
    }
    say("Safe to exit simulator.\xd8\xaf\xfb\xa0\xc7\xe1\xa9\xd7"); // @done
}
