#include <support/trajectories.hpp>

using namespace kyfan;
using namespace test;

TEST_CASE("reference iterates: Bregman extragradient SED") {
    check_trajectory(
        on_market(narrow(), u(),
                  presets::modified_bregman(SED{}, NonmonotoneStep{0.1, 0.1, growth, increment}, {2, 1.5})),
        vec(0.05, 0.26330751483, 0.25215517241, 0.05, 0.22916666667),
        vec(0.05, 0.34610284573, 0.1792727586, 0.05, 0.20277582868));
}

TEST_CASE("reference iterates: Bregman extragradient KLD") {
    check_trajectory(
        on_market(narrow(), u(),
                  presets::modified_bregman(KLD{}, NonmonotoneStep{0.1, 0.1, growth, increment}, {2, 1.5})),
        vec(0.07403902227, 0.21973714756, 0.27390744489, 0.09246335684, 0.24228727639),
        vec(0.05, 0.34321014724, 0.18642380772, 0.05, 0.20587170929));
}

TEST_CASE("reference iterates: Bregman extragradient ISD") {
    check_trajectory(
        on_market(narrow(), u(),
                  presets::modified_bregman(ISD{}, NonmonotoneStep{0.1, 0.1, growth, increment}, {2, 1.5})),
        vec(0.09699178734, 0.20395656596, 0.28894278402, 0.13898060992, 0.24778661224),
        vec(0.0558125811, 0.29505597693, 0.21017687724, 0.05510949751, 0.22005384283));
}

TEST_CASE("reference iterates: Bregman extragradient GQK") {
    check_trajectory(
        on_market(narrow(), u(),
                  presets::modified_bregman(banded(), NonmonotoneStep{0.1, 0.1, growth, increment}, {2, 1.5})),
        vec(0.05, 0.24043135352, 0.27837442376, 0.05, 0.2578125),
        vec(0.05, 0.33976085385, 0.17706111188, 0.05, 0.20111808985));
}

TEST_CASE("reference iterates: Bregman extragradient KLD on the simplex") {
    check_trajectory(
        on_market(Simplex(5), u(),
                  presets::modified_bregman(KLD{}, NonmonotoneStep{0.1, 0.1, growth, increment}, {2, 1.5})),
        vec(0.08253746467, 0.24326452618, 0.30217609109, 0.10272038927, 0.2693015288),
        vec(0.00008758627, 0.44873312076, 0.27676419769, 0.00001421801, 0.27440087728));
}

TEST_CASE("reference iterates: Bregman extragradient ISD on the simplex") {
    check_trajectory(
        on_market(Simplex(5), u(),
                  presets::modified_bregman(ISD{}, NonmonotoneStep{0.1, 0.1, growth, increment}, {2, 1.5})),
        vec(0.09802869095, 0.20853235122, 0.29785753839, 0.14105995941, 0.25452146002),
        vec(0.0590420454, 0.35908744945, 0.25413188068, 0.05858873405, 0.26914989041));
}

TEST_CASE("reference iterates: inertial Popov SED") {
    check_trajectory(on_market(wide(), s(), InertialPopov(SED{}, PopovStep{0.24, 0.35}, ConstantInertia{1.0 / 3})),
                     vec(0.219296, 0.0007488, 0.7816, 0.54496, -0.296),
                     vec(-0.04056178995, 0.18561833604, 0.35616907845, -0.1948551277, 0.01649505993));
}

TEST_CASE("reference iterates: inertial Popov GQK") {
    check_trajectory(
        on_market(wide(), s(), InertialPopov(banded(), PopovStep{0.24, 0.35}, ConstantInertia{1.0 / 3})),
        vec(0.27560448833, -0.11986896494, 0.1566011908, 0.27308251258, -0.4281145059),
        vec(0.06336003168, 0.03403052707, 0.14692187869, 0.04166872385, 0.08815713384));
}

TEST_CASE("reference iterates: inertial Popov KLD") {
    check_trajectory(
        on_market(narrow(), u(), InertialPopov(KLD{}, PopovStep{0.24, 0.35}, ConstantInertia{1.0 / 3})),
        vec(0.06204245066, 0.23091903604, 0.27365731408, 0.07268904608, 0.23959058188),
        vec(0.04995874007, 0.24916727177, 0.25456161348, 0.05005066973, 0.23380717665));
}

TEST_CASE("reference iterates: inertial Popov ISD") {
    check_trajectory(
        on_market(narrow(), u(), InertialPopov(ISD{}, PopovStep{0.24, 0.35}, ConstantInertia{1.0 / 3})),
        vec(0.09527282453, 0.20634049849, 0.28362084389, 0.13330284787, 0.2465746769),
        vec(0.09302590246, 0.20970954275, 0.27607275338, 0.12616725176, 0.2448864328));
}
