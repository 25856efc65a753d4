import Statement

/-! Finite sums. Core Lean has few lemmas about them, so these are ours. -/

variable {α β : Type} {l m : List α} {f g : α → Int}

@[simp] theorem total_nil : total [] f = 0 := rfl

@[simp] theorem total_cons {a : α} : total (a :: l) f = f a + total l f := rfl

@[simp] theorem total_append : total (l ++ m) f = total l f + total m f := by simp [total]

@[simp] theorem total_map {h : β → α} {l : List β} : total (l.map h) f = ∑ b ∈ l, f (h b) := by
  induction l <;> simp [*]

@[simp] theorem total_flatMap {h : β → List α} {l : List β} :
    total (l.flatMap h) f = ∑ b ∈ l, total (h b) f := by
  induction l <;> simp [*]

@[simp] theorem total_zero : ∑ _a ∈ l, 0 = 0 := by induction l <;> simp [*]

theorem total_add : ∑ a ∈ l, (f a + g a) = total l f + total l g := by
  induction l <;> simp [*] <;> omega

theorem mul_total (c : Int) : c * total l f = ∑ a ∈ l, c * f a := by
  induction l <;> simp [Int.mul_add, *]

theorem total_le (h : ∀ a ∈ l, f a ≤ g a) : total l f ≤ total l g := by
  induction l <;> simp_all <;> omega

theorem total_congr (h : ∀ a ∈ l, f a = g a) : total l f = total l g := by
  induction l <;> simp_all

theorem total_perm (h : l.Perm m) : total l f = total m f := by
  induction h <;> simp [*] <;> omega

theorem total_filter {p : α → Bool} (h : ∀ a, p a = false → f a = 0) : total (l.filter p) f = total l f := by
  induction l with
  | nil => rfl
  | cons a l ih => cases hp : p a <;> simp [*]

theorem total_filter_eq {p : α → Bool} : total (l.filter p) f = ∑ a ∈ l, (p a).toInt * f a := by
  induction l with
  | nil => rfl
  | cons a l ih => cases hp : p a <;> simp [*]

theorem total_mul (c : Int) : total l f * c = ∑ a ∈ l, f a * c := by
  simp only [Int.mul_comm _ c, mul_total]

theorem total_sub : ∑ a ∈ l, (f a - g a) = total l f - total l g := by
  induction l <;> simp [*] <;> omega

theorem total_replicate {count : Nat} {a : α} : total (.replicate count a) f = count * f a := by
  induction count <;> simp [List.replicate_succ, *] <;> grind

theorem countP_eq_total {p : α → Bool} : (l.countP p : Int) = ∑ a ∈ l, (p a).toInt := by
  induction l with
  | nil => rfl
  | cons a l ih => cases hp : p a <;> simp [*] <;> omega

theorem perm_of_totals {l m : List Nat} (h : ∀ g, total l g = total m g) : l.Perm m :=
  List.perm_iff_count.mpr fun a => Int.ofNat_inj.mp (by simp only [List.count, countP_eq_total, h])

theorem perm_cons_of_mem {a : α} (member : a ∈ l) : ∃ others, l.Perm (a :: others) := by
  obtain ⟨before, after, rfl⟩ := List.append_of_mem member
  exact ⟨_, List.perm_middle⟩

theorem le_total {a : α} (member : a ∈ l) (h : ∀ b ∈ l, 0 ≤ f b) : f a ≤ total l f := by
  obtain ⟨before, after, rfl⟩ := List.append_of_mem member
  have := total_le (l := before ++ after) (f := fun _ => 0) (g := f) fun b _ => h b (by grind)
  simp at *; omega

theorem dvd_total {d : Int} (h : ∀ a ∈ l, d ∣ f a) : d ∣ total l f := by
  induction l <;> simp_all [Int.dvd_add]

theorem total_swap {m : List β} {h : α → β → Int} : ∑ a ∈ l, ∑ b ∈ m, h a b = ∑ b ∈ m, ∑ a ∈ l, h a b := by
  induction l <;> simp [total_add, *]

/-- A sum with only one term that is not zero. -/
theorem total_single {n k : Nat} {f : Nat → Int} (hk : k < n) (h : ∀ i, i ≠ k → f i = 0) :
    total (List.range n) f = f k := by
  induction n with
  | zero => omega
  | succ n ih =>
    by_cases last : k = n
    · have : total (List.range n) f = ∑ _i ∈ List.range n, 0 := total_congr fun i _ => h i (by grind)
      simp [List.range_succ, this, last]
    · simp [List.range_succ, ih (by omega), h n (by omega)]
