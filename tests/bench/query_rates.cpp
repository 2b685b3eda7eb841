/* Times counting and LCE in the library against libdivsufsort and sdsl, and checks
 * that all give the same answers. queries.py runs it.
 *
 * usage: query_rates prepare|count|lce|patterns INDEX FOLDER QUERIES REPEATS
 *
 * `prepare` lets the peers build their structures in FOLDER. `patterns` writes the patterns there.
 * The others print a line for each run: task, program, nanoseconds a query. */
#include <skewdex.h>

#include <divsufsort.h>
#include <sdsl/construct.hpp>
#include <sdsl/rmq_support.hpp>
#include <sdsl/suffix_arrays.hpp>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <functional>
#include <random>
#include <stdexcept>

namespace
{

using numbers = std::vector<uint64_t>;
/* sdsl's fastest for counting: a Huffman-shaped wavelet tree on plain bit vectors. */
using fm_index =
    sdsl::csa_wt<sdsl::wt_huff<sdsl::bit_vector, sdsl::rank_support_v<>>, 1 << 20, 1 << 20>;
using range_minima = sdsl::rmq_succinct_sct<>;

constexpr size_t PATTERN_LENGTHS[] = {32, 100};
constexpr uint64_t LONG_EXTENSION = 10000;
constexpr size_t CALL = 1024;

skx_error error;

void require(bool holds, const std::string &otherwise)
{
    if (!holds)
        throw std::runtime_error(otherwise);
}

void check(skx_status status)
{
    if (status != SKX_OK)
        throw std::runtime_error(error.message);
}

/* The index's runs in upper case, each followed by '$', as the peers index them. */
struct peer_text {
    std::string letters;
    numbers starts, positions; /* of each run, here and in the index */

    peer_text(const skx_index *index, const skx_info &info)
    {
        letters.reserve(info.suffixes + info.runs);
        for (uint64_t number = 0; number < info.records; number++) {
            skx_record record = skx_get_record(index, number);
            std::string written(record.length + 1, 'N');
            check(skx_extract(index, record.start, record.length, &written[0], &error));
            for (uint64_t i = 0; i < written.size(); i++)
                add(static_cast<char>(written[i] & ~0x20), record.start + i);
        }
    }

    void add(char letter, uint64_t position)
    {
        bool in_run = !letters.empty() && letters.back() != '$';
        bool is_base = (letter == 'A') + (letter == 'C') + (letter == 'G') + (letter == 'T');
        if (is_base && !in_run) {
            starts.push_back(letters.size());
            positions.push_back(position);
        }
        if (is_base || in_run)
            letters += is_base ? letter : '$';
    }

    static size_t run_at(const numbers &firsts, uint64_t at)
    {
        return std::upper_bound(firsts.begin(), firsts.end(), at) - firsts.begin() - 1;
    }

    uint64_t offset_of(uint64_t position) const
    {
        size_t run = run_at(positions, position);
        return starts[run] + (position - positions[run]);
    }

    uint64_t rest_of_run(uint64_t offset) const
    {
        size_t next = run_at(starts, offset) + 1;
        return (next < starts.size() ? starts[next] : letters.size()) - 1 - offset;
    }
};

struct program {
    std::string name;
    std::function<void(numbers &)> answer;
};

struct benchmark {
    const skx_index *index;
    skx_info info;
    peer_text text;
    std::string folder;
    size_t queries;
    int repeats;
    std::mt19937_64 random{1};

    template <class structure> structure load(const std::string &name) const
    {
        structure loaded;
        require(sdsl::load_from_file(loaded, folder + "/" + name), "cannot read " + name);
        return loaded;
    }

    template <class structure> void store(const structure &made, const std::string &name) const
    {
        require(sdsl::store_to_file(made, folder + "/" + name), "cannot write " + name);
    }

    void prepare() const
    {
        const size_t length = text.letters.size();
        require(length < INT32_MAX, "the peers take less than 2 Gbp");
        std::string path = folder + "/text";
        require(bool(std::ofstream(path) << text.letters << std::flush), "cannot write " + path);
        sdsl::cache_config cache(false, folder, "peer");
        {
            fm_index fm;
            sdsl::construct(fm, path, cache, 1);
            store(fm, "fm");
        }
        sdsl::int_vector<32> suffixes(length);
        {
            sdsl::int_vector_buffer<> sorted(sdsl::cache_file_name(sdsl::conf::KEY_SA, cache));
            for (size_t rank = 0; rank < length; rank++)
                suffixes[rank] =
                    static_cast<uint32_t>(sorted[rank + 1]); /* after its own end mark */
        }
        sdsl::util::delete_all_files(cache.file_map);
        sdsl::remove(path);
        store(suffixes, "suffixes");
        prepare_lce(suffixes);
    }

    /* Holds two arrays at a time: the LCP values take the place of the suffixes. */
    void prepare_lce(sdsl::int_vector<32> &by_rank) const
    {
        const size_t length = by_rank.size();
        sdsl::int_vector<32> by_offset(length);
        for (size_t rank = 0; rank < length; rank++)
            by_offset[by_rank[rank]] = static_cast<uint32_t>(rank);
        store(by_offset, "ranks");
        for (size_t rank = 0; rank < length; rank++)
            by_offset[by_rank[rank]] = rank > 0 ? by_rank[rank - 1] : static_cast<uint32_t>(length);
        for (size_t at = 0, shared = 0; at<length; at++, shared -= shared> 0) {
            while (text.letters[at + shared] == text.letters[by_offset[at] + shared])
                shared++;
            by_offset[at] = static_cast<uint32_t>(shared);
        }
        for (size_t rank = 0; rank < length; rank++)
            by_rank[rank] = by_offset[by_rank[rank]];
        store(by_rank, "lcp");
        store(range_minima(&by_rank), "minima");
    }

    /* Takes the programs in turns. `limits`, if any, cut the answers before they are compared. */
    void race(const std::string &task, const std::vector<program> &programs,
              const numbers &limits = {}) const
    {
        numbers expected(queries), answers(queries);
        programs[0].answer(expected); /* also maps the index's pages, as the peers' are */
        for (int repeat = 0; repeat < repeats; repeat++)
            for (const program &each : programs) {
                auto start = std::chrono::steady_clock::now();
                each.answer(answers);
                std::chrono::duration<double, std::nano> took =
                    std::chrono::steady_clock::now() - start;
                for (size_t i = 0; i < limits.size(); i++)
                    answers[i] = std::min(answers[i], limits[i]);
                require(answers == expected, each.name + " disagrees on " + task);
                std::cout << task << '\t' << each.name << '\t' << took.count() / queries << '\n';
            }
    }

    /* End to end. Half are from the text and half are random, in no order. */
    std::string patterns(size_t length)
    {
        std::string all;
        while (all.size() < queries * length) {
            std::string pattern = text.letters.substr(random() % text.letters.size(), length);
            if (pattern.size() < length || pattern.find('$') != std::string::npos)
                continue;
            if (random() % 2)
                for (char &letter : pattern)
                    letter = "ACGT"[random() % 4];
            all += pattern;
        }
        return all;
    }

    void write_patterns()
    {
        for (size_t length : PATTERN_LENGTHS) {
            std::string all = patterns(length);
            std::ofstream file(folder + "/patterns" + std::to_string(length) + ".fa");
            for (size_t i = 0; i < queries; i++)
                file << ">p" << i << '\n' << all.substr(i * length, length) << '\n';
            require(bool(file.flush()), "cannot write the patterns");
        }
    }

    void count_with_skewdex(const std::string &all, size_t length, int threads,
                            numbers &counts) const
    {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
        for (size_t first = 0; first < queries; first += CALL) {
            skx_string batch[CALL];
            skx_found found[CALL];
            size_t size = std::min(CALL, queries - first);
            for (size_t i = 0; i < size; i++)
                batch[i] = {&all[(first + i) * length], length};
            check(skx_search(index, batch, size, SKX_STRAND_FORWARD, found, &error));
            for (size_t i = 0; i < size; i++)
                counts[first + i] = found[i].forward.count;
        }
    }

    void count()
    {
        auto suffixes = load<sdsl::int_vector<32>>("suffixes");
        auto fm = load<fm_index>("fm");
        auto size = static_cast<saidx_t>(text.letters.size());
        for (size_t length : PATTERN_LENGTHS) {
            std::string all = patterns(length);
            auto bytes = reinterpret_cast<const sauchar_t *>(all.data());
            auto with_sa_search = [&](numbers &counts) {
                saidx_t first;
                for (size_t i = 0; i < queries; i++)
                    counts[i] =
                        sa_search(reinterpret_cast<const sauchar_t *>(text.letters.data()), size,
                                  bytes + i * length, static_cast<saidx_t>(length),
                                  reinterpret_cast<const saidx_t *>(suffixes.data()), size, &first);
            };
            auto with_fm_index = [&](numbers &counts) {
                for (size_t i = 0; i < queries; i++)
                    counts[i] = sdsl::count(fm, bytes + i * length, bytes + (i + 1) * length);
            };
            race("count " + std::to_string(length) + "-mers",
                 {{"skewdex", [&](numbers &counts) { count_with_skewdex(all, length, 1, counts); }},
                  {"2 threads",
                   [&](numbers &counts) { count_with_skewdex(all, length, 2, counts); }},
                  {"sa_search", with_sa_search},
                  {"sdsl FM-index", with_fm_index}});
        }
    }

    uint64_t position_of(uint64_t rank) const
    {
        uint64_t position;
        check(skx_read_suffix_array(index, rank, 1, &position, &error));
        return position;
    }

    numbers ranks_with_long_lcp() const
    {
        numbers ranks, lcp(1 << 16);
        for (uint64_t first = 0; first < info.suffixes; first += lcp.size()) {
            size_t size = std::min<uint64_t>(lcp.size(), info.suffixes - first);
            check(skx_read_lcp(index, first, size, lcp.data(), &error));
            for (size_t i = 0; i < size; i++)
                if (lcp[i] > LONG_EXTENSION)
                    ranks.push_back(first + i);
        }
        return ranks;
    }

    /* Two ranks, up to 64 apart, with only long LCP values between them. */
    std::pair<uint64_t, uint64_t> long_pair(const numbers &ranks)
    {
        size_t first = random() % ranks.size(), last = first;
        for (size_t more = random() % 64;
             more > 0 && last + 1 < ranks.size() && ranks[last + 1] == ranks[last] + 1; more--)
            last++;
        return {ranks[first] - 1, ranks[last]};
    }

    void lce()
    {
        auto ranks = load<sdsl::int_vector<32>>("ranks"), lcp = load<sdsl::int_vector<32>>("lcp");
        range_minima minima;
        require(sdsl::load_from_file(minima, folder + "/minima"), "cannot read minima");
        numbers long_ranks = ranks_with_long_lcp();
        for (bool is_long : {false, true}) {
            if (is_long && long_ranks.empty())
                break;
            numbers a, b, peer_a, peer_b, limits;
            while (a.size() < queries) {
                std::pair<uint64_t, uint64_t> pair{random() % info.suffixes,
                                                   random() % info.suffixes};
                if (is_long)
                    pair = long_pair(long_ranks);
                if (pair.first == pair.second)
                    continue;
                a.push_back(position_of(pair.first));
                b.push_back(position_of(pair.second));
                peer_a.push_back(text.offset_of(a.back()));
                peer_b.push_back(text.offset_of(b.back()));
                limits.push_back(text.rest_of_run(peer_a.back())); /* the peer matches '$' too */
            }
            auto batched = [&](numbers &lengths) {
                skx_lce_batch(index, a.data(), b.data(), queries, lengths.data());
            };
            auto singly = [&](numbers &lengths) {
                for (size_t i = 0; i < queries; i++)
                    lengths[i] = skx_lce(index, a[i], b[i]);
            };
            auto with_sdsl = [&](numbers &lengths) {
                for (size_t i = 0; i < queries; i++) {
                    uint64_t x = ranks[peer_a[i]], y = ranks[peer_b[i]];
                    lengths[i] = lcp[minima(std::min(x, y) + 1, std::max(x, y))];
                }
            };
            race(is_long ? "LCE over 10,000" : "LCE of random pairs",
                 {{"skewdex", batched}, {"skewdex singly", singly}, {"sdsl minima", with_sdsl}},
                 limits);
        }
    }
};

} // namespace

int main(int argc, char **argv)
try {
    require(argc == 6,
            "usage: query_rates prepare|count|lce|patterns INDEX FOLDER QUERIES REPEATS");
    skx_index *index;
    skx_info info{};
    info.size = sizeof info;
    check(skx_open(argv[2], nullptr, &index, &error));
    skx_get_info(index, &info);
    benchmark run{index, info, {index, info}, argv[3], std::stoul(argv[4]), std::stoi(argv[5])};
    const std::map<std::string, std::function<void()>> tasks = {
        {"prepare", [&] { run.prepare(); }},
        {"count", [&] { run.count(); }},
        {"lce", [&] { run.lce(); }},
        {"patterns", [&] { run.write_patterns(); }}};
    tasks.at(argv[1])();
    skx_close(index);
} catch (const std::exception &failure) {
    std::cerr << "query_rates: " << failure.what() << '\n';
    return 1;
}
