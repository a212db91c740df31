def test_sums_what_was_delivered_by_article(run_solution, tmp_path):
    deliveries = tmp_path / "deliveries.csv"
    deliveries.write_text(
        "day,article,weight,price,status\n"
        "2026-01-02,0042,2.5,3.10,delivered\n"
        "2026-01-03,0017,10.0,2.40,delivered\n"
        "2026-01-04,0017,7.0,2.40,cancelled\n"
        "2026-01-05,0017,1.5,2.00,delivered\n"
    )
    outputs = run_solution(deliveries=deliveries)
    assert outputs["articles"].read_text().split() == ["article,kilos,cost", "0017,11.5,27.00", "0042,2.5,7.75"]
    assert outputs["total"] == 34.75
