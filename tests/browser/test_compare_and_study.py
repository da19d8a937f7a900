from playwright.sync_api import expect


def test_compare(visit):
    tab = visit("graph=sample:toy&p=3").ready()
    tab.click("Compare")
    expect(tab.page.get_by_text("15 of 15 runs done")).to_be_visible()
    for chip in ("toy", "minnesota", "rcm", "nic"):
        tab.click(chip)
    expect(tab.page.get_by_text("16 of 16 runs done")).to_be_visible()
    for picture in ("Heatmap grid", "Spy plots"):
        expect(tab.page.get_by_alt_text(picture)).to_be_visible()
    figure = tab.download("SVG")[1].decode()
    assert figure.count(">ptc: ") == 4 and ">minnesota<" in figure and "nic" not in figure
    tab.page.get_by_title("Open minnesota, deg, pbi in Explore").click()
    tab.agrees_on("stored", "deg")
    expect(tab.page.get_by_role("heading", name="minnesota", exact=True)).to_be_visible()
    tab.links_to(algorithm="pbi", page="")
    tab.page.go_back()
    expect(tab.page.get_by_alt_text("Heatmap grid")).to_be_visible()
    tab.choose(Goal="Load limit")
    expect(tab.page.get_by_role("button", name="ptl", exact=True)).to_be_visible()
    tab.click("btl-pbi")
    expect(tab.page.get_by_text("12 of 12 runs done")).to_be_visible()


def test_study_and_its_report(visit, open_url, tmp_path):
    tab = visit("page=study&graph=sample:toy&study.graph=sample:toy&study.graph=sample:airfoil&study.orders=nat")
    tab.click("Run the study")
    expect(tab.page.get_by_text("46 of 46 runs done")).to_be_visible()
    expect(tab.page.locator(".notes")).to_contain_text("toy: 5 failed. p = 32 is more than")
    expect(tab.page.locator("table")).to_have_count(3)
    for picture in ("Performance profiles", "Imbalance against p"):
        expect(tab.page.get_by_alt_text(picture)).to_be_visible()
    tab.choose(Export="Parts needed")
    assert b"airfoil, limit 3,072" in tab.download("TEX")[1]
    tab.choose(Export="Report")
    report = open_url("about:blank").page
    report.set_content(tab.download("HTML")[1].decode())
    assert report.locator("img").evaluate_all("images => images.map(image => image.naturalWidth > 0)") == [True] * 4


def test_results_appear_as_they_finish_and_cancel_keeps_them(visit):
    tab = visit("page=study&graph=sample:rmat&study.algorithms=uni,opt&study_p=80&time_limit=500")
    tab.click("Run the study")
    expect(tab.page.locator("table").first).to_contain_text("rmat")
    expect(tab.page.locator(".card progress")).to_be_visible()
    tab.page.locator(".card").get_by_role("button", name="Cancel").click()
    expect(tab.page.get_by_text("1 of 12 runs done; cancelled")).to_be_visible()
    expect(tab.page.locator("table").first).to_be_visible()


def test_compare_offers_what_a_matrix_that_is_not_square_can_take_and_times_it(visit, tmp_path):
    (file := tmp_path / "wide.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern general\n3 9 3\n1 1\n2 5\n3 9\n"
    )
    tab = visit("graph=sample:toy&p=2").ready()
    tab.upload(file)
    expect(tab.figure("Vertices")).to_have_text("3 × 9")
    tab.type(tab.page.get_by_label("Column parts, q"), 4)
    expect(tab.figure("Parts")).to_have_text("2 × 4")
    tab.click("Compare")
    expect(tab.page.get_by_text("2 of 2 runs done")).to_be_visible()
    expect(tab.page.get_by_role("button", name="ptc", exact=True)).to_have_count(0)
    tab.click("Time a kernel on each result")
    tab.choose(Kernel="spmv · Matrix times vector")
    expect(tab.page.get_by_alt_text("Speed-up against workers")).to_be_visible()
    expect(tab.page.locator("table")).to_contain_text("Makespan")
    tab.choose(Graph="toy")
    expect(tab.page.get_by_text("15 of 15 runs done")).to_be_visible()
