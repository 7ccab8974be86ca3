/* The programs in docs/examples, built against an installed copy and run against BIND. */
#include "support/fixtures.h"

/* Returns the command that runs the example. */
static char *build(const char *name)
{
    outcome built = run("{ test -d prefix || cmake --install '%s' --prefix prefix; } && "
                        "lib=$PWD/$(dirname \"$(find prefix -name libsares.a)\") && "
                        "cc " TEST_C_FLAGS
                        " -Wall -Wextra -Werror -o %s '%s/docs/examples/%s.c' -Wl,-rpath,\"$lib\" "
                        "$(PKG_CONFIG_PATH=$lib/pkgconfig pkg-config --cflags --libs sares)",
                        BUILD_DIR, name, SOURCE_DIR, name);
    if (!CHECK_EXIT(built, 0))
        abandon_test();
    return format("./%s %s", name, address_of("BIND"));
}

TEST(the_readme_shows_the_lookup_example_and_it_works)
{
    CHECK_CONTAINS(read_file(SOURCE_DIR "/README.md"),
                   read_file(SOURCE_DIR "/docs/examples/lookup.c"));
    outcome got = run("%s '%s' mobile.example.test", build("lookup"), key_path("sha256"));
    CHECK_EXIT(got, 0);
    CHECK_TEXT(got.out, "HIT 2001:22:7c2e:cbb1:5825:43ba:a9bc:3826\n");
}

TEST(one_call_protects_a_cares_program)
{
    const char *program = build("attach");
    outcome got = run("%s '%s' www.example.test. | sort", program, key_path("sha256"));
    CHECK_TEXT(got.out, "192.0.2.80\n2001:db8::80\n");
    got = run("%s '%s' www.example.test.", program, key_path("wrong"));
    CHECK_EXIT(got, 1);
    CHECK_CONTAINS(got.err, "BADSIG");
}
