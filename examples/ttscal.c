/* TTSCAL in C, held to tercet: it answers the test vectors, and writes the trace of a run.
 *
 *     cc -O2 -o ttscal ttscal.c -lm
 *     tercet vectors --method ttscal --output vectors.json
 *     ./ttscal vectors.json answers.txt trace.csv
 *     tercet vectors --mark answers.txt
 *     tercet check trace.csv --method ttscal
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_N = 64, N = 6 };

static double dot(int n, const double *u, const double *v) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += u[i] * v[i];
    return sum;
}

/* Replace d by the next direction: Andrei (2.2), (2.11), (2.12) at omega = 1. */
static void direction(int n, const double *g_old, const double *g, double *d, double alpha) {
    double s[MAX_N], y[MAX_N];
    for (int i = 0; i < n; i++) s[i] = alpha * d[i], y[i] = g[i] - g_old[i];
    double yy = dot(n, y, y), ys = dot(n, y, s), yg = dot(n, y, g), sg = dot(n, s, g);
    double eta = 2 * yy * yy / ys;
    double theta = yg + yg * yy / ys - sg * ys / dot(n, s, s);
    double a = (eta * (yg - sg) - yy * (theta - yg)) / (yy * yy);
    double b = (ys * (theta - yg) - yy * (yg - sg)) / (yy * yy);
    for (int i = 0; i < n; i++) d[i] = -g[i] + a * s[i] + b * y[i];
}

/* The `count` numbers after a key. Each case is on one line, with its inputs first. */
static void numbers(char *line, const char *key, int count, double *out) {
    char *at = strstr(line, key);
    if (!at) fprintf(stderr, "a case has no %s\n", key), exit(2);
    at += strlen(key);
    for (int i = 0; i < count; i++) out[i] = strtod(at + strspn(at, " [,"), &at);
}

static void answer(FILE *vectors, FILE *answers) {
    static char line[1 << 16];
    double size, alpha, g_old[MAX_N], g[MAX_N], d[MAX_N];
    int number;
    while (fgets(line, sizeof line, vectors)) {
        if (sscanf(line, "{\"id\": \"ttscal/%d", &number) != 1) continue;
        numbers(line, "\"n\":", 1, &size);
        if (size > MAX_N) continue; /* it will be reported as missing */
        int n = (int)size;
        numbers(line, "\"g_old\":", n, g_old);
        numbers(line, "\"g\":", n, g);
        numbers(line, "\"d\":", n, d);
        numbers(line, "\"alpha\":", 1, &alpha);
        direction(n, g_old, g, d, alpha);
        fprintf(answers, "ttscal/%d", number);
        for (int i = 0; i < n; i++) fprintf(answers, " %.17g", d[i]);
        fprintf(answers, "\n");
    }
}

/* f = sum of i (exp x_i - x_i), and its gradient. */
static double objective(const double *x, double *g) {
    double f = 0;
    for (int i = 0; i < N; i++) f += (i + 1) * (exp(x[i]) - x[i]), g[i] = (i + 1) * expm1(x[i]);
    return f;
}

/* Bisect for a step that meets the Wolfe conditions, and leave its point in z and g. */
static double search(const double *x, double f, double slope, const double *d, double *z, double *g) {
    double low = 0, high = INFINITY, alpha = 1;
    for (int trial = 0; trial < 100; trial++) {
        for (int i = 0; i < N; i++) z[i] = x[i] + alpha * d[i];
        if (!(objective(z, g) <= f + 1e-4 * alpha * slope)) high = alpha;
        else if (dot(N, g, d) < 0.8 * slope) low = alpha;
        else return alpha;
        alpha = isinf(high) ? 2 * alpha : (low + high) / 2;
    }
    fprintf(stderr, "the line search failed\n");
    exit(1);
}

/* Row k holds x_k, g_k, and the direction and step length that leave x_k. */
static void run(FILE *trace) {
    double x[N] = {1, -2, 0.5, 2, -1, 1.5}, g[N], d[N], z[N], g_new[N];
    const double *columns[] = {x, g, d};
    fprintf(trace, "k,f,alpha");
    for (int j = 0; j < 3 * N; j++) fprintf(trace, ",%c%d", "xgd"[j / N], j % N + 1);
    double f = objective(x, g);
    for (int i = 0; i < N; i++) d[i] = -g[i];
    for (int k = 0; k < 100 && dot(N, g, g) > 1e-10; k++) {
        double alpha = search(x, f, dot(N, g, d), d, z, g_new);
        fprintf(trace, "\n%d,%.17g,%.17g", k, f, alpha);
        for (int j = 0; j < 3 * N; j++) fprintf(trace, ",%.17g", columns[j / N][j % N]);
        direction(N, g, g_new, d, alpha);
        int powell = fabs(dot(N, g_new, g)) > 0.2 * dot(N, g_new, g_new);
        if (powell || !(dot(N, g_new, d) < 0))
            for (int i = 0; i < N; i++) d[i] = -g_new[i];
        memcpy(x, z, sizeof x);
        f = objective(x, g);
    }
    fprintf(trace, "\n");
}

static FILE *open_file(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (!file) perror(path), exit(2);
    return file;
}

int main(int argc, char **argv) {
    if (argc != 4) return fprintf(stderr, "usage: %s VECTORS ANSWERS TRACE\n", argv[0]), 2;
    FILE *vectors = open_file(argv[1], "r");
    FILE *answers = open_file(argv[2], "w"), *trace = open_file(argv[3], "w");
    answer(vectors, answers);
    run(trace);
    return fclose(answers) || fclose(trace);
}
