import Checker.Sums

/-! The rearrangement inequality: a scalar product is least when one list ascends and the other descends. -/

def dot : List Int → List Int → Int
  | f :: fs, d :: ds => f * d + dot fs ds
  | _, _ => 0

theorem dot_sorted_le {fs ds : List Int} {pairs : List (Int × Int)} (up : fs.Pairwise (· ≤ ·))
    (down : ds.Pairwise (· ≥ ·)) (firsts : (pairs.map (·.1)).Perm fs) (seconds : (pairs.map (·.2)).Perm ds) :
    dot fs ds ≤ ∑ p ∈ pairs, p.1 * p.2 := by
  induction fs generalizing ds pairs with
  | nil => simp_all [dot]
  | cons f fs ih =>
    obtain ⟨⟨f, e⟩, member, rfl⟩ := List.mem_map.mp (firsts.symm.subset List.mem_cons_self)
    obtain ⟨others, split⟩ := perm_cons_of_mem member
    replace firsts := ((split.map _).symm.trans firsts).cons_inv
    replace seconds := (split.map _).symm.trans seconds
    rw [total_perm split]
    match ds with
    | [] => simp at seconds
    | d :: ds =>
      rw [List.pairwise_cons] at up down
      rcases List.mem_cons.mp (seconds.symm.subset List.mem_cons_self) with rfl | elsewhere
      · simpa [dot] using ih up.2 down.2 firsts seconds.cons_inv
      · -- The least f has e, and the greatest d has g. Trading partners does not raise the sum.
        obtain ⟨⟨g, d⟩, member, rfl⟩ := List.mem_map.mp elsewhere
        obtain ⟨rest, split⟩ := perm_cons_of_mem member
        replace firsts := (split.map _).symm.trans firsts
        replace seconds := ((List.Perm.swap ..).trans (((split.map _).symm.cons _).trans seconds)).cons_inv
        have traded := ih (pairs := (g, e) :: rest) up.2 down.2 firsts seconds
        have := Int.mul_nonneg (Int.sub_nonneg.mpr (up.1 g (firsts.subset List.mem_cons_self)))
          (Int.sub_nonneg.mpr (down.1 e (seconds.subset List.mem_cons_self)))
        simp only [dot, total_cons, total_perm split] at traded this ⊢
        grind

def inserted (a : Int) : List Int → List Int
  | [] => [a]
  | b :: rest => if a ≤ b then a :: b :: rest else b :: inserted a rest

theorem inserted_perm (a : Int) (l : List Int) : (inserted a l).Perm (a :: l) := by
  fun_induction inserted with
  | case1 | case2 => rfl
  | case3 b rest _ ih => exact (ih.cons b).trans (.swap ..)

theorem inserted_sorted (a : Int) {l : List Int} (h : l.Pairwise (· ≤ ·)) : (inserted a l).Pairwise (· ≤ ·) := by
  fun_induction inserted <;> simp only [List.pairwise_cons, (inserted_perm _ _).mem_iff] at * <;> grind

/-- The library's merge sort is no quicker on lists this short, and `Audit.lean` cannot vouch for it. -/
def ascending : List Int → List Int
  | [] => []
  | a :: rest => inserted a (ascending rest)

def descending (l : List Int) : List Int := (ascending l).reverse

theorem ascending_sorts (l : List Int) : (ascending l).Pairwise (· ≤ ·) ∧ l.Perm (ascending l) := by
  induction l with
  | nil => simp [ascending]
  | cons a l ih => exact ⟨inserted_sorted a ih.1, (ih.2.cons a).trans (inserted_perm ..).symm⟩

theorem rearrangement {α : Type} {l : List α} {f d : α → Int} {fs ds : List Int}
    (firsts : (l.map f).Perm fs) (seconds : (l.map d).Perm ds) :
    dot (ascending fs) (descending ds) ≤ ∑ a ∈ l, f a * d a := by
  obtain ⟨⟨up, sameFirsts⟩, down, sameSeconds⟩ := And.intro (ascending_sorts fs) (ascending_sorts ds)
  simpa using dot_sorted_le (pairs := l.map fun a => (f a, d a)) (ds := descending ds) up
    (List.pairwise_reverse.mpr down) (by rw [List.map_map]; exact firsts.trans sameFirsts)
    (by rw [List.map_map]; exact (seconds.trans sameSeconds).trans (List.reverse_perm _).symm)
