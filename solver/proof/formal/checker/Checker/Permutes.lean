import Checker.Sums

/-! Permutations as functions. -/

/-- A function that permutes 0, ..., n - 1. -/
def Permutes (n : Nat) (f : Nat → Nat) : Prop := ((List.range n).map f).Perm (List.range n)

namespace Permutes

variable {n : Nat} {f : Nat → Nat}

theorem lt (h : Permutes n f) {i} (hi : i < n) : f i < n :=
  List.mem_range.mp (h.subset (List.mem_map_of_mem (List.mem_range.mpr hi)))

theorem total (h : Permutes n f) (g : Nat → Int) : ∑ i ∈ List.range n, g (f i) = ∑ i ∈ List.range n, g i := by
  rw [← total_map]; exact total_perm h

theorem inverse (h : Permutes n f) : ∃ g, Permutes n g ∧ ∀ i < n, g (f i) = i := by
  have undoes (i) (hi : i < n) : ((List.range n).map f).idxOf (f i) = i := by
    have := (h.nodup_iff.mpr List.nodup_range).idxOf_getElem i (by simpa)
    rwa [List.getElem_map, List.getElem_range] at this
  refine ⟨(((List.range n).map f).idxOf ·), (List.Perm.map _ h.symm).trans (.of_eq ?_), undoes⟩
  exact List.ext_getElem (by simp) fun i _ hi => by simpa using undoes i (by simpa using hi)

theorem ofList {p : List Nat} (h : p.Perm (List.range n)) : Permutes n (p.getD · 0) := by
  have length : p.length = n := by simpa using h.length_eq
  exact .trans (.of_eq (List.ext_getElem (by simp [length]) fun i _ hi => by simp [hi])) h

end Permutes
