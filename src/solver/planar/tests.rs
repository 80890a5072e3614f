use super::*;

fn coupler(stack: Stack, [w, s, l, ls, wp, d, off]: [f64; 7]) -> Structure {
    let (outer, end) = (l / 2.0 + off, l / 2.0 + ls);
    let cx = end + (d * d - s * s).sqrt() / 2.0;
    let feed = Feed { x: [outer - wp, outer], y: w / 2.0, upward: true };
    Structure {
        stack,
        metal: vec![Rect([[-outer, outer], [-w / 2.0, w / 2.0]])],
        openings: vec![Rect([[-end, end], [-s / 2.0, s / 2.0]])],
        disks: [-cx, cx].map(|x| Disk { center: [x, 0.0], radius: d / 2.0 }).to_vec(),
        feeds: vec![feed.mirrored(0), feed, feed.mirrored(0).mirrored(1), feed.mirrored(1)],
        capacitors: vec![],
    }
}

#[test]
fn probe() {
    for line in std::fs::read_to_string("/work/shared/reference/masks.csv").unwrap().lines().skip(1) {
        let c: Vec<f64> = line.split(',').skip(1).map(|v| v.parse().unwrap()).collect();
        let stack = Stack::ideal(c[0], c[1] * 1e-3);
        let st = coupler(stack, std::array::from_fn(|i| c[3 + i] * 1e-3));
        println!("{} ref {:?}", line.split(',').next().unwrap(), &c[10..17]);
        for density in [0.5, 1.0, 1.5, 2.2] {
            let t = std::time::Instant::now();
            let solver = Solver::new(&st, c[2] * 1e9, &mut Plan::new(density)).unwrap();
            let t1 = t.elapsed();
            let s = solver.solve(&stack, c[2] * 1e9).unwrap();
            let db = |i: usize| -20.0 * s[(i, 0)].norm().log10();
            let p: f64 = (0..4).map(|i| s[(i, 0)].norm_sqr()).sum();
            println!("  {density} n={} m={} C={:.3} RL={:.1} I={:.1} rad={:.2} s11={:.4} s41={:.4} s21={:.4} {:?} {:?}", solver.unknowns(), solver.gaussians.widths.len(), 10.0 * (1.0 + s[(1, 0)].norm_sqr() / s[(2, 0)].norm_sqr()).log10(), db(0), db(3), 100.0 * (1.0 - p), s[(0,0)], s[(3,0)], s[(1,0)], t1, t.elapsed() - t1);
        }
    }
}
