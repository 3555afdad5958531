	.file	"<string>"
	.section	.rodata,"a",@progbits
	.p2align	6, 0x0
.LCPI0_0:
	.quad	40
	.quad	41
	.quad	42
	.quad	43
	.quad	44
	.quad	45
	.quad	46
	.quad	47
.LCPI0_1:
	.quad	32
	.quad	33
	.quad	34
	.quad	35
	.quad	36
	.quad	37
	.quad	38
	.quad	39
.LCPI0_2:
	.quad	24
	.quad	25
	.quad	26
	.quad	27
	.quad	28
	.quad	29
	.quad	30
	.quad	31
.LCPI0_3:
	.quad	16
	.quad	17
	.quad	18
	.quad	19
	.quad	20
	.quad	21
	.quad	22
	.quad	23
.LCPI0_4:
	.quad	8
	.quad	9
	.quad	10
	.quad	11
	.quad	12
	.quad	13
	.quad	14
	.quad	15
.LCPI0_5:
	.quad	0
	.quad	1
	.quad	2
	.quad	3
	.quad	4
	.quad	5
	.quad	6
	.quad	7
.LCPI0_9:
	.quad	0
	.quad	1
	.quad	8
	.quad	9
	.quad	4
	.quad	5
	.quad	12
	.quad	13
.LCPI0_10:
	.quad	2
	.quad	3
	.quad	10
	.quad	11
	.quad	6
	.quad	7
	.quad	14
	.quad	15
.LCPI0_15:
	.quad	9
	.quad	1
	.quad	2
	.quad	3
	.quad	4
	.quad	5
	.quad	6
	.quad	7
.LCPI0_16:
	.quad	10
	.quad	11
	.quad	2
	.quad	3
	.quad	4
	.quad	5
	.quad	6
	.quad	7
	.section	.rodata.cst8,"aM",@progbits,8
	.p2align	3, 0x0
.LCPI0_6:
	.quad	0x7ff8000000000000
.LCPI0_7:
	.quad	0x7fffffffffffffff
.LCPI0_8:
	.quad	0x7fefffffffffffff
.LCPI0_17:
	.quad	0x3d08000000000000
.LCPI0_18:
	.quad	3
.LCPI0_19:
	.quad	5
.LCPI0_20:
	.quad	7
.LCPI0_21:
	.quad	0x3ff0000000000000
.LCPI0_22:
	.quad	0x0350000000000000
.LCPI0_23:
	.quad	0x7cafffffffffffff
	.section	.rodata.cst32,"aM",@progbits,32
	.p2align	5, 0x0
.LCPI0_11:
	.quad	6
	.quad	7
	.quad	14
	.quad	15
.LCPI0_13:
	.quad	6
	.quad	7
	.quad	14
	.quad	0
.LCPI0_14:
	.quad	4
	.quad	5
	.quad	12
	.quad	13
	.section	.rodata.cst16,"aM",@progbits,16
	.p2align	4, 0x0
.LCPI0_12:
	.quad	6
	.quad	14
	.section	.ltext,"axl",@progbits
	.globl	_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE
	.p2align	4
	.type	_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE,@function
_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	pushq	%r15
	pushq	%r14
	pushq	%r13
	pushq	%r12
	pushq	%rbx
	andq	$-64, %rsp
	subq	$2176, %rsp
	.cfi_offset %rbx, -56
	.cfi_offset %r12, -48
	.cfi_offset %r13, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	cmpq	$0, 48(%rbp)
	movq	%rdi, 376(%rsp)
	jle	.LBB0_159
	movq	%rdx, %rbx
	movq	56(%rbp), %rdx
	leaq	110720(%rbx), %rdi
	leaq	355008(%rbx), %rax
	leaq	205440(%rbx), %rsi
	movq	40(%rbp), %rcx
	movq	%rbx, %r8
	leaq	280512(%rbx), %r9
	leaq	243648(%rbx), %r10
	xorl	%r14d, %r14d
	movq	%rbx, 72(%rsp)
	movq	%rdi, 288(%rsp)
	leaq	298944(%rbx), %rdi
	movq	%rax, 648(%rsp)
	movabsq	$.LCPI0_1, %rax
	movq	%rsi, 40(%rsp)
	leaq	166016(%rbx), %rsi
	movq	%r9, 312(%rsp)
	movq	%r10, 104(%rsp)
	movq	%rdi, 280(%rsp)
	movabsq	$.LCPI0_0, %rdi
	movq	%rsi, 200(%rsp)
	leaq	262080(%rbx), %rsi
	movq	%rsi, 88(%rsp)
	vpbroadcastq	%rdx, %zmm0
	vpcmpgtq	(%rdi), %zmm0, %k1
	leaq	(,%rdx,8), %rsi
	subq	%rcx, %r8
	movabsq	$.LCPI0_7, %rdi
	vbroadcastsd	(%rdi), %zmm6
	addq	$184896, %r8
	leaq	317376(%rbx), %rdi
	movq	%rsi, 304(%rsp)
	negq	%rsi
	movq	%r8, 448(%rsp)
	movabsq	$.LCPI0_6, %r8
	movq	%rdi, 640(%rsp)
	leaq	224256(%rbx), %rdi
	movq	%rsi, 440(%rsp)
	leaq	243136(%rbx), %rsi
	vmovsd	(%r8), %xmm1
	movq	%rdi, 192(%rsp)
	leaq	189320(%rbx), %rdi
	movq	%rsi, 352(%rsp)
	leaq	243584(%rbx), %rsi
	movq	%rdi, 544(%rsp)
	leaq	76544(%rbx), %rdi
	movq	%rsi, 344(%rsp)
	leaq	88(%rcx), %rsi
	leaq	92800(%rbx), %rcx
	movq	%rdi, 536(%rsp)
	leaq	76928(%rbx), %rdi
	movq	%rcx, 488(%rsp)
	leaq	355136(%rbx), %rcx
	movq	%rdi, 472(%rsp)
	leaq	208128(%rbx), %rdi
	movq	%rcx, 480(%rsp)
	leaq	80000(%rbx), %rcx
	movq	%rdi, 456(%rsp)
	leaq	131848(%rbx), %rdi
	kmovw	%k1, 62(%rsp)
	vpcmpgtq	(%rax), %zmm0, %k1
	movabsq	$.LCPI0_2, %rax
	movq	%rcx, 464(%rsp)
	leaq	147904(%rbx), %rcx
	movq	%rdi, 520(%rsp)
	leaq	301632(%rbx), %rdi
	movq	%rcx, 360(%rsp)
	leaq	205952(%rbx), %rcx
	movq	%rdi, 512(%rsp)
	leaq	302016(%rbx), %rdi
	vmovapd	%zmm6, 704(%rsp)
	movq	%rcx, 432(%rsp)
	leaq	147712(%rbx), %rcx
	movq	%rdi, 416(%rsp)
	leaq	246336(%rbx), %rdi
	movq	%rcx, 424(%rsp)
	leaq	305088(%rbx), %rcx
	movq	%rdi, 400(%rsp)
	leaq	262136(%rbx), %rdi
	vmovsd	%xmm1, 176(%rsp)
	movq	%rcx, 408(%rsp)
	leaq	280576(%rbx), %rcx
	movq	%rdi, 504(%rsp)
	leaq	226944(%rbx), %rdi
	movq	%rcx, 392(%rsp)
	leaq	317504(%rbx), %rcx
	movq	%rdi, 384(%rsp)
	movq	%rcx, 296(%rsp)
	leaq	186248(%rbx), %rcx
	movq	%rcx, 368(%rsp)
	kmovw	%k1, 60(%rsp)
	vpcmpgtq	(%rax), %zmm0, %k1
	movabsq	$.LCPI0_3, %rax
	kmovw	%k1, 58(%rsp)
	vpcmpgtq	(%rax), %zmm0, %k1
	movabsq	$.LCPI0_4, %rax
	kmovw	%k1, 56(%rsp)
	vpcmpgtq	(%rax), %zmm0, %k1
	movabsq	$.LCPI0_5, %rax
	kmovw	%k1, 54(%rsp)
	vpcmpgtq	(%rax), %zmm0, %k1
	vbroadcastsd	(%r8), %zmm0
	movabsq	$.LCPI0_8, %r8
	vbroadcastsd	(%r8), %zmm18
	kmovw	%k1, 52(%rsp)
	vmovapd	%zmm0, 1600(%rsp)
	vmovapd	%zmm18, 832(%rsp)
	.p2align	4
.LBB0_2:
	cmpq	$-1, %rdx
	je	.LBB0_6
	cmpq	73792(%rbx), %rdx
	jne	.LBB0_169
	cmpq	$48, %rdx
	jne	.LBB0_6
	movq	304(%rsp), %rax
	movq	40(%rbp), %rcx
	imulq	%r14, %rax
	vmovupd	(%rcx,%rax), %zmm0
	vmovupd	64(%rcx,%rax), %zmm1
	vmovupd	128(%rcx,%rax), %zmm2
	vmovupd	192(%rcx,%rax), %zmm3
	vmovupd	256(%rcx,%rax), %zmm4
	vmovupd	320(%rcx,%rax), %zmm5
	vmovupd	%zmm0, 184896(%rbx)
	vmovupd	%zmm1, 184960(%rbx)
	vmovupd	%zmm2, 185024(%rbx)
	vmovupd	%zmm3, 185088(%rbx)
	vmovupd	%zmm4, 185152(%rbx)
	vmovupd	%zmm5, 185216(%rbx)
	jmp	.LBB0_35
	.p2align	4
.LBB0_6:
	movq	440(%rsp), %rax
	imulq	%r14, %rax
	addq	448(%rsp), %rax
	cmpq	$127, %rax
	ja	.LBB0_33
	xorl	%eax, %eax
	jmp	.LBB0_9
	.p2align	4
.LBB0_8:
	incq	%rcx
	vmovsd	%xmm0, 184984(%rbx,%rax,8)
	movq	%rcx, %rax
	cmpq	$48, %rcx
	je	.LBB0_34
.LBB0_9:
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rax
	jge	.LBB0_11
	vmovsd	-88(%rsi,%rax,8), %xmm0
.LBB0_11:
	leaq	1(%rax), %rcx
	vmovsd	%xmm0, 184896(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_13
	vmovsd	-80(%rsi,%rax,8), %xmm0
.LBB0_13:
	incq	%rcx
	vmovsd	%xmm0, 184904(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_15
	vmovsd	-72(%rsi,%rax,8), %xmm0
.LBB0_15:
	incq	%rcx
	vmovsd	%xmm0, 184912(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_17
	vmovsd	-64(%rsi,%rax,8), %xmm0
.LBB0_17:
	incq	%rcx
	vmovsd	%xmm0, 184920(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_19
	vmovsd	-56(%rsi,%rax,8), %xmm0
.LBB0_19:
	incq	%rcx
	vmovsd	%xmm0, 184928(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_21
	vmovsd	-48(%rsi,%rax,8), %xmm0
.LBB0_21:
	incq	%rcx
	vmovsd	%xmm0, 184936(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_23
	vmovsd	-40(%rsi,%rax,8), %xmm0
.LBB0_23:
	incq	%rcx
	vmovsd	%xmm0, 184944(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_25
	vmovsd	-32(%rsi,%rax,8), %xmm0
.LBB0_25:
	incq	%rcx
	vmovsd	%xmm0, 184952(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_27
	vmovsd	-24(%rsi,%rax,8), %xmm0
.LBB0_27:
	incq	%rcx
	vmovsd	%xmm0, 184960(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_29
	vmovsd	-16(%rsi,%rax,8), %xmm0
.LBB0_29:
	incq	%rcx
	vmovsd	%xmm0, 184968(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_31
	vmovsd	-8(%rsi,%rax,8), %xmm0
.LBB0_31:
	incq	%rcx
	vmovsd	%xmm0, 184976(%rbx,%rax,8)
	vmovapd	%xmm1, %xmm0
	cmpq	%rdx, %rcx
	jge	.LBB0_8
	vmovsd	(%rsi,%rax,8), %xmm0
	jmp	.LBB0_8
	.p2align	4
.LBB0_33:
	vmovapd	1600(%rsp), %zmm2
	movq	40(%rbp), %rcx
	movq	%r14, %rax
	imulq	%rdx, %rax
	kmovw	52(%rsp), %k1
	leaq	(%rcx,%rax,8), %rax
	vblendmpd	(%rax), %zmm2, %zmm0 {%k1}
	kmovw	54(%rsp), %k1
	vblendmpd	64(%rax), %zmm2, %zmm1 {%k1}
	kmovw	56(%rsp), %k1
	vmovupd	%zmm0, 184896(%rbx)
	vmovupd	%zmm1, 184960(%rbx)
	vblendmpd	128(%rax), %zmm2, %zmm0 {%k1}
	kmovw	58(%rsp), %k1
	vblendmpd	192(%rax), %zmm2, %zmm1 {%k1}
	kmovw	60(%rsp), %k1
	vmovupd	%zmm0, 185024(%rbx)
	vmovupd	%zmm1, 185088(%rbx)
	vblendmpd	256(%rax), %zmm2, %zmm0 {%k1}
	kmovw	62(%rsp), %k1
	vblendmpd	320(%rax), %zmm2, %zmm1 {%k1}
	vmovupd	%zmm0, 185152(%rbx)
	vmovupd	%zmm1, 185216(%rbx)
.LBB0_34:
	vmovupd	184896(%rbx), %zmm0
	vmovupd	184960(%rbx), %zmm1
	vmovupd	185024(%rbx), %zmm2
	vmovupd	185088(%rbx), %zmm3
	vmovupd	185152(%rbx), %zmm4
	vmovupd	185216(%rbx), %zmm5
.LBB0_35:
	vandpd	%zmm6, %zmm0, %zmm0
	vandpd	%zmm6, %zmm1, %zmm1
	vandpd	%zmm6, %zmm3, %zmm3
	vandpd	%zmm6, %zmm2, %zmm2
	vandpd	%zmm6, %zmm4, %zmm4
	vandpd	%zmm6, %zmm5, %zmm5
	movq	%rsi, 96(%rsp)
	movq	$0, 328(%rsp)
	movq	$0, 656(%rsp)
	vcmpnlepd	%zmm18, %zmm0, %k0
	vcmpnlepd	%zmm18, %zmm1, %k1
	vcmpnlepd	%zmm18, %zmm3, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm2, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm5, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm4, %k1
	korb	%k1, %k0, %k0
	kortestb	%k2, %k0
	jne	.LBB0_38
	cmpq	$48, 184832(%rbx)
	jne	.LBB0_38
	cmpq	$0, 73816(%rbx)
	je	.LBB0_170
	.p2align	4
.LBB0_38:
	leaq	328(%rsp), %rdi
	leaq	656(%rsp), %rsi
	movabsq	$_ZN4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986, %rax
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	vzeroupper
	callq	*%rax
	cmpq	$0, 328(%rsp)
	jne	.LBB0_169
	movq	$-1, 243520(%rbx)
	cmpq	$0, 184832(%rbx)
	setg	14(%rsp)
.LBB0_40:
	movq	$0, 672(%rsp)
	movq	$0, 664(%rsp)
	movq	73808(%rbx), %rax
	orq	73800(%rbx), %rax
	je	.LBB0_42
	leaq	672(%rsp), %rdi
	leaq	664(%rsp), %rsi
	movabsq	$_ZN4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986, %rax
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	vzeroupper
	callq	*%rax
.LBB0_42:
	leaq	1(%r14), %rax
	movq	%r14, 184(%rsp)
	xorl	%ecx, %ecx
	movq	%rax, 496(%rsp)
	movq	488(%rsp), %rax
	.p2align	4
.LBB0_43:
	movq	72(%rsp), %rdx
	xorl	%esi, %esi
	vmovupd	92288(%rdx,%rcx,8), %zmm0
	vmovupd	92352(%rdx,%rcx,8), %zmm1
	vmovupd	92416(%rdx,%rcx,8), %zmm2
	movq	544(%rsp), %rdx
	.p2align	4
.LBB0_44:
	movq	72(%rsp), %r12
	movq	%rsi, %rdi
	shlq	$7, %rdi
	movq	%rax, %r13
	leaq	(%rdi,%rdi,2), %r15
	leaq	384(%rdi,%rdi,2), %r14
	leaq	768(%rdi,%rdi,2), %rbx
	leaq	1152(%rdi,%rdi,2), %r11
	leaq	1536(%rdi,%rdi,2), %r10
	leaq	1920(%rdi,%rdi,2), %r9
	leaq	2304(%rdi,%rdi,2), %r8
	leaq	2688(%rdi,%rdi,2), %rdi
	vbroadcastsd	187008(%r12,%r15), %zmm4
	vbroadcastsd	187392(%r12,%r15), %zmm5
	vbroadcastsd	186624(%r12,%r15), %zmm3
	vbroadcastsd	188160(%r12,%r15), %zmm6
	vbroadcastsd	189312(%r12,%r15), %zmm27
	vmulpd	%zmm4, %zmm0, %zmm17
	vmulpd	%zmm4, %zmm1, %zmm16
	vmulpd	%zmm4, %zmm2, %zmm25
	vbroadcastsd	187776(%r12,%r15), %zmm4
	vmulpd	%zmm5, %zmm0, %zmm15
	vmulpd	%zmm5, %zmm1, %zmm14
	vmulpd	%zmm5, %zmm2, %zmm24
	vbroadcastsd	188928(%r12,%r15), %zmm5
	vmulpd	%zmm3, %zmm0, %zmm19
	vmulpd	%zmm3, %zmm1, %zmm18
	vmulpd	%zmm3, %zmm2, %zmm26
	vmulpd	%zmm6, %zmm0, %zmm11
	vmulpd	%zmm6, %zmm1, %zmm10
	vmulpd	%zmm6, %zmm2, %zmm22
	vmulpd	%zmm27, %zmm2, %zmm3
	vmulpd	%zmm4, %zmm0, %zmm13
	vmulpd	%zmm4, %zmm1, %zmm12
	vmulpd	%zmm4, %zmm2, %zmm23
	vbroadcastsd	188544(%r12,%r15), %zmm4
	vmulpd	%zmm5, %zmm0, %zmm7
	vmulpd	%zmm5, %zmm1, %zmm6
	vmulpd	%zmm5, %zmm2, %zmm20
	vmulpd	%zmm27, %zmm0, %zmm5
	movq	$-376, %r12
	vmulpd	%zmm4, %zmm0, %zmm9
	vmulpd	%zmm4, %zmm1, %zmm8
	vmulpd	%zmm4, %zmm2, %zmm21
	vmulpd	%zmm27, %zmm1, %zmm4
	.p2align	4
.LBB0_45:
	vbroadcastsd	-2312(%rdx,%r12), %zmm29
	vbroadcastsd	-1928(%rdx,%r12), %zmm31
	vmovupd	-128(%r13), %zmm27
	vmovupd	-64(%r13), %zmm28
	vmovupd	(%r13), %zmm30
	addq	$384, %r13
	vfmadd231pd	%zmm27, %zmm29, %zmm19
	vfmadd231pd	%zmm28, %zmm29, %zmm18
	vfmadd231pd	%zmm29, %zmm30, %zmm26
	vbroadcastsd	-1544(%rdx,%r12), %zmm29
	vfmadd231pd	%zmm27, %zmm31, %zmm17
	vfmadd231pd	%zmm28, %zmm31, %zmm16
	vfmadd231pd	%zmm31, %zmm30, %zmm25
	vbroadcastsd	-1160(%rdx,%r12), %zmm31
	vfmadd231pd	%zmm27, %zmm29, %zmm15
	vfmadd231pd	%zmm28, %zmm29, %zmm14
	vfmadd231pd	%zmm29, %zmm30, %zmm24
	vbroadcastsd	-776(%rdx,%r12), %zmm29
	vfmadd231pd	%zmm27, %zmm31, %zmm13
	vfmadd231pd	%zmm28, %zmm31, %zmm12
	vfmadd231pd	%zmm31, %zmm30, %zmm23
	vbroadcastsd	-392(%rdx,%r12), %zmm31
	vfmadd231pd	%zmm27, %zmm29, %zmm11
	vfmadd231pd	%zmm28, %zmm29, %zmm10
	vfmadd231pd	%zmm29, %zmm30, %zmm22
	vbroadcastsd	-8(%rdx,%r12), %zmm29
	vfmadd231pd	%zmm27, %zmm31, %zmm9
	vfmadd231pd	%zmm28, %zmm31, %zmm8
	vfmadd231pd	%zmm31, %zmm30, %zmm21
	vbroadcastsd	376(%rdx,%r12), %zmm31
	addq	$8, %r12
	vfmadd231pd	%zmm27, %zmm29, %zmm7
	vfmadd231pd	%zmm28, %zmm29, %zmm6
	vfmadd231pd	%zmm29, %zmm30, %zmm20
	vfmadd231pd	%zmm27, %zmm31, %zmm5
	vfmadd231pd	%zmm28, %zmm31, %zmm4
	vfmadd231pd	%zmm30, %zmm31, %zmm3
	jne	.LBB0_45
	movq	648(%rsp), %r12
	addq	$3072, %rdx
	addq	%r12, %r15
	addq	%r12, %r14
	addq	%r12, %rbx
	addq	%r12, %r11
	addq	%r12, %r10
	addq	%r12, %r9
	addq	%r12, %r8
	addq	%r12, %rdi
	vmovupd	%zmm19, (%r15,%rcx,8)
	vmovupd	%zmm18, 64(%r15,%rcx,8)
	vmovupd	%zmm26, 128(%r15,%rcx,8)
	vmovupd	%zmm17, (%r14,%rcx,8)
	vmovupd	%zmm16, 64(%r14,%rcx,8)
	vmovupd	%zmm25, 128(%r14,%rcx,8)
	vmovupd	%zmm15, (%rbx,%rcx,8)
	vmovupd	%zmm14, 64(%rbx,%rcx,8)
	vmovupd	%zmm24, 128(%rbx,%rcx,8)
	vmovupd	%zmm13, (%r11,%rcx,8)
	vmovupd	%zmm12, 64(%r11,%rcx,8)
	vmovupd	%zmm23, 128(%r11,%rcx,8)
	vmovupd	%zmm11, (%r10,%rcx,8)
	vmovupd	%zmm10, 64(%r10,%rcx,8)
	vmovupd	%zmm22, 128(%r10,%rcx,8)
	vmovupd	%zmm9, (%r9,%rcx,8)
	vmovupd	%zmm8, 64(%r9,%rcx,8)
	vmovupd	%zmm21, 128(%r9,%rcx,8)
	vmovupd	%zmm7, (%r8,%rcx,8)
	vmovupd	%zmm6, 64(%r8,%rcx,8)
	vmovupd	%zmm20, 128(%r8,%rcx,8)
	vmovupd	%zmm5, (%rdi,%rcx,8)
	vmovupd	%zmm4, 64(%rdi,%rcx,8)
	vmovupd	%zmm3, 128(%rdi,%rcx,8)
	cmpq	$40, %rsi
	leaq	8(%rsi), %rsi
	jb	.LBB0_44
	addq	$192, %rax
	cmpq	$24, %rcx
	leaq	24(%rcx), %rcx
	jb	.LBB0_43
	movq	464(%rsp), %r11
	movq	472(%rsp), %r12
	movq	480(%rsp), %r8
	xorl	%esi, %esi
	.p2align	4
.LBB0_49:
	movq	536(%rsp), %r9
	xorl	%r10d, %r10d
	movq	%r12, 24(%rsp)
	movq	%r11, 16(%rsp)
	.p2align	4
.LBB0_50:
	movq	288(%rsp), %rcx
	movq	%r10, %rdx
	shlq	$7, %rdx
	leaq	(%rdx,%rdx,2), %r12
	leaq	384(%rdx,%rdx,2), %r13
	leaq	1536(%rdx,%rdx,2), %r15
	leaq	1920(%rdx,%rdx,2), %r14
	leaq	2304(%rdx,%rdx,2), %rbx
	leaq	2688(%rdx,%rdx,2), %r11
	leaq	384(%rcx,%r12), %rdi
	leaq	(%rcx,%r12), %rax
	leaq	768(%rdx,%rdx,2), %rcx
	vmovupd	(%rax,%rsi,8), %zmm19
	vmovupd	64(%rax,%rsi,8), %zmm18
	vmovupd	128(%rax,%rsi,8), %zmm23
	leaq	1152(%rdx,%rdx,2), %rax
	movq	%r8, %rdx
	vmovupd	(%rdi,%rsi,8), %zmm22
	vmovupd	64(%rdi,%rsi,8), %zmm21
	vmovupd	128(%rdi,%rsi,8), %zmm20
	vmovupd	384(%rdi,%rsi,8), %zmm17
	vmovupd	448(%rdi,%rsi,8), %zmm16
	vmovupd	512(%rdi,%rsi,8), %zmm15
	vmovupd	768(%rdi,%rsi,8), %zmm14
	vmovupd	832(%rdi,%rsi,8), %zmm13
	vmovupd	896(%rdi,%rsi,8), %zmm12
	vmovupd	1152(%rdi,%rsi,8), %zmm11
	vmovupd	1216(%rdi,%rsi,8), %zmm10
	vmovupd	1280(%rdi,%rsi,8), %zmm9
	vmovupd	1536(%rdi,%rsi,8), %zmm7
	vmovupd	1600(%rdi,%rsi,8), %zmm6
	vmovupd	1664(%rdi,%rsi,8), %zmm5
	vmovupd	1920(%rdi,%rsi,8), %zmm4
	vmovupd	1984(%rdi,%rsi,8), %zmm3
	vmovupd	2048(%rdi,%rsi,8), %zmm8
	vmovupd	2304(%rdi,%rsi,8), %zmm2
	vmovupd	2368(%rdi,%rsi,8), %zmm1
	vmovupd	2432(%rdi,%rsi,8), %zmm0
	movq	$-384, %rdi
	.p2align	4
.LBB0_51:
	vbroadcastsd	-1920(%r9,%rdi), %zmm28
	vmovupd	-128(%rdx), %zmm24
	vmovupd	-64(%rdx), %zmm25
	vmovupd	(%rdx), %zmm27
	vbroadcastsd	-1536(%r9,%rdi), %zmm29
	vbroadcastsd	-2304(%r9,%rdi), %zmm26
	vbroadcastsd	-768(%r9,%rdi), %zmm30
	addq	$384, %rdx
	vfmadd231pd	%zmm24, %zmm28, %zmm22
	vfmadd231pd	%zmm25, %zmm28, %zmm21
	vfmadd231pd	%zmm28, %zmm27, %zmm20
	vbroadcastsd	-1152(%r9,%rdi), %zmm28
	vfmadd231pd	%zmm24, %zmm29, %zmm17
	vfmadd231pd	%zmm25, %zmm29, %zmm16
	vfmadd231pd	%zmm29, %zmm27, %zmm15
	vbroadcastsd	(%r9,%rdi), %zmm29
	vfmadd231pd	%zmm24, %zmm26, %zmm19
	vfmadd231pd	%zmm25, %zmm26, %zmm18
	vfmadd231pd	%zmm26, %zmm27, %zmm23
	vfmadd231pd	%zmm24, %zmm30, %zmm11
	vfmadd231pd	%zmm25, %zmm30, %zmm10
	vfmadd231pd	%zmm30, %zmm27, %zmm9
	vfmadd231pd	%zmm24, %zmm28, %zmm14
	vfmadd231pd	%zmm25, %zmm28, %zmm13
	vfmadd231pd	%zmm28, %zmm27, %zmm12
	vbroadcastsd	-384(%r9,%rdi), %zmm28
	vfmadd231pd	%zmm24, %zmm29, %zmm4
	vfmadd231pd	%zmm25, %zmm29, %zmm3
	vfmadd231pd	%zmm29, %zmm27, %zmm8
	vfmadd231pd	%zmm24, %zmm28, %zmm7
	vfmadd231pd	%zmm25, %zmm28, %zmm6
	vfmadd231pd	%zmm28, %zmm27, %zmm5
	vbroadcastsd	384(%r9,%rdi), %zmm28
	addq	$8, %rdi
	vfmadd231pd	%zmm24, %zmm28, %zmm2
	vfmadd231pd	%zmm25, %zmm28, %zmm1
	vfmadd231pd	%zmm27, %zmm28, %zmm0
	jne	.LBB0_51
	movq	40(%rsp), %rdx
	addq	$3072, %r9
	addq	%rdx, %r12
	addq	%rdx, %r13
	addq	%rdx, %rcx
	addq	%rdx, %rax
	addq	%rdx, %r15
	addq	%rdx, %r14
	addq	%rdx, %rbx
	addq	%rdx, %r11
	vmovupd	%zmm19, (%r12,%rsi,8)
	vmovupd	%zmm18, 64(%r12,%rsi,8)
	vmovupd	%zmm23, 128(%r12,%rsi,8)
	vmovupd	%zmm22, (%r13,%rsi,8)
	vmovupd	%zmm21, 64(%r13,%rsi,8)
	vmovupd	%zmm20, 128(%r13,%rsi,8)
	vmovupd	%zmm17, (%rcx,%rsi,8)
	vmovupd	%zmm16, 64(%rcx,%rsi,8)
	vmovupd	%zmm15, 128(%rcx,%rsi,8)
	vmovupd	%zmm14, (%rax,%rsi,8)
	vmovupd	%zmm13, 64(%rax,%rsi,8)
	vmovupd	%zmm12, 128(%rax,%rsi,8)
	vmovupd	%zmm11, (%r15,%rsi,8)
	vmovupd	%zmm10, 64(%r15,%rsi,8)
	vmovupd	%zmm9, 128(%r15,%rsi,8)
	vmovupd	%zmm7, (%r14,%rsi,8)
	vmovupd	%zmm6, 64(%r14,%rsi,8)
	vmovupd	%zmm5, 128(%r14,%rsi,8)
	vmovupd	%zmm4, (%rbx,%rsi,8)
	vmovupd	%zmm3, 64(%rbx,%rsi,8)
	vmovupd	%zmm8, 128(%rbx,%rsi,8)
	vmovupd	%zmm2, (%r11,%rsi,8)
	vmovupd	%zmm1, 64(%r11,%rsi,8)
	vmovupd	%zmm0, 128(%r11,%rsi,8)
	cmpq	%rsi, %r10
	leaq	8(%r10), %r10
	jb	.LBB0_50
	movq	288(%rsp), %rcx
	leaq	8(%rsi), %r15
	movq	24(%rsp), %r12
	shlq	$7, %r15
	leaq	(%r15,%r15,2), %r10
	leaq	384(%r15,%r15,2), %r11
	leaq	768(%r15,%r15,2), %rbx
	leaq	1152(%r15,%r15,2), %r9
	leaq	1536(%r15,%r15,2), %rdi
	leaq	1920(%r15,%r15,2), %rdx
	leaq	384(%rcx,%r10), %r14
	leaq	(%rcx,%r10), %rax
	leaq	2304(%r15,%r15,2), %rcx
	vmovupd	64(%rax,%rsi,8), %zmm15
	vmovupd	128(%rax,%rsi,8), %zmm14
	leaq	2688(%r15,%r15,2), %rax
	movq	%r12, %r15
	vmovupd	64(%r14,%rsi,8), %zmm13
	vmovupd	128(%r14,%rsi,8), %zmm12
	vmovupd	448(%r14,%rsi,8), %zmm11
	vmovupd	512(%r14,%rsi,8), %zmm10
	vmovupd	832(%r14,%rsi,8), %zmm9
	vmovupd	896(%r14,%rsi,8), %zmm8
	vmovupd	1216(%r14,%rsi,8), %zmm7
	vmovupd	1280(%r14,%rsi,8), %zmm6
	vmovupd	1600(%r14,%rsi,8), %zmm5
	vmovupd	1664(%r14,%rsi,8), %zmm4
	vmovupd	1984(%r14,%rsi,8), %zmm3
	vmovupd	2048(%r14,%rsi,8), %zmm2
	vmovupd	2368(%r14,%rsi,8), %zmm1
	vmovupd	2432(%r14,%rsi,8), %zmm0
	xorl	%r14d, %r14d
	.p2align	4
.LBB0_54:
	vbroadcastsd	384(%r15), %zmm19
	vmovupd	-64(%r8,%r14,8), %zmm17
	vmovupd	(%r8,%r14,8), %zmm18
	vbroadcastsd	1152(%r15), %zmm20
	vbroadcastsd	(%r15), %zmm16
	vbroadcastsd	1920(%r15), %zmm21
	addq	$48, %r14
	vfmadd231pd	%zmm17, %zmm19, %zmm13
	vfmadd231pd	%zmm19, %zmm18, %zmm12
	vbroadcastsd	768(%r15), %zmm19
	vfmadd231pd	%zmm17, %zmm20, %zmm9
	vfmadd231pd	%zmm20, %zmm18, %zmm8
	vbroadcastsd	2688(%r15), %zmm20
	vfmadd231pd	%zmm17, %zmm16, %zmm15
	vfmadd231pd	%zmm16, %zmm18, %zmm14
	vfmadd231pd	%zmm17, %zmm21, %zmm5
	vfmadd231pd	%zmm21, %zmm18, %zmm4
	vfmadd231pd	%zmm17, %zmm19, %zmm11
	vfmadd231pd	%zmm19, %zmm18, %zmm10
	vbroadcastsd	1536(%r15), %zmm19
	vfmadd231pd	%zmm17, %zmm20, %zmm1
	vfmadd231pd	%zmm18, %zmm20, %zmm0
	vfmadd231pd	%zmm17, %zmm19, %zmm7
	vfmadd231pd	%zmm19, %zmm18, %zmm6
	vbroadcastsd	2304(%r15), %zmm19
	addq	$8, %r15
	vfmadd231pd	%zmm17, %zmm19, %zmm3
	vfmadd231pd	%zmm19, %zmm18, %zmm2
	cmpq	$2304, %r14
	jne	.LBB0_54
	movq	40(%rsp), %r14
	addq	%r14, %r10
	addq	%r14, %r11
	addq	%r14, %rbx
	addq	%r14, %r9
	addq	%r14, %rdi
	addq	%r14, %rdx
	addq	%r14, %rcx
	addq	%r14, %rax
	vmovupd	%zmm15, 64(%r10,%rsi,8)
	vmovupd	%zmm14, 128(%r10,%rsi,8)
	vmovupd	%zmm13, 64(%r11,%rsi,8)
	vmovupd	%zmm12, 128(%r11,%rsi,8)
	vmovupd	%zmm11, 64(%rbx,%rsi,8)
	vmovupd	%zmm10, 128(%rbx,%rsi,8)
	vmovupd	%zmm9, 64(%r9,%rsi,8)
	vmovupd	%zmm8, 128(%r9,%rsi,8)
	vmovupd	%zmm7, 64(%rdi,%rsi,8)
	vmovupd	%zmm6, 128(%rdi,%rsi,8)
	vmovupd	%zmm5, 64(%rdx,%rsi,8)
	vmovupd	%zmm4, 128(%rdx,%rsi,8)
	movq	288(%rsp), %rdx
	leaq	16(%rsi), %rdi
	vmovupd	%zmm3, 64(%rcx,%rsi,8)
	vmovupd	%zmm2, 128(%rcx,%rsi,8)
	vmovupd	%zmm1, 64(%rax,%rsi,8)
	vmovupd	%zmm0, 128(%rax,%rsi,8)
	movq	16(%rsp), %r11
	leaq	(%r14,%rdi,8), %rcx
	leaq	(%rdx,%rdi,8), %r9
	shlq	$7, %rdi
	movq	%r11, %r10
	leaq	(%rdi,%rdi,2), %rax
	leaq	384(%rdi,%rdi,2), %rdx
	leaq	768(%rdi,%rdi,2), %rdi
	vmovupd	(%r9,%rax), %zmm1
	vmovupd	(%r9,%rdx), %zmm0
	vmovupd	(%r9,%rdi), %zmm7
	vmovupd	1152(%r9,%rax), %zmm6
	vmovupd	1536(%r9,%rax), %zmm5
	vmovupd	1920(%r9,%rax), %zmm4
	vmovupd	2304(%r9,%rax), %zmm3
	vmovupd	2688(%r9,%rax), %zmm2
	xorl	%r9d, %r9d
	.p2align	4
.LBB0_56:
	vmovupd	(%r8,%r9,8), %zmm8
	addq	$48, %r9
	vfmadd231pd	(%r10){1to8}, %zmm8, %zmm1
	vfmadd231pd	384(%r10){1to8}, %zmm8, %zmm0
	vfmadd231pd	768(%r10){1to8}, %zmm8, %zmm7
	vfmadd231pd	1152(%r10){1to8}, %zmm8, %zmm6
	vfmadd231pd	1536(%r10){1to8}, %zmm8, %zmm5
	vfmadd231pd	1920(%r10){1to8}, %zmm8, %zmm4
	vfmadd231pd	2304(%r10){1to8}, %zmm8, %zmm3
	vfmadd231pd	2688(%r10){1to8}, %zmm8, %zmm2
	addq	$8, %r10
	cmpq	$2304, %r9
	jne	.LBB0_56
	vmovupd	%zmm1, (%rcx,%rax)
	vmovupd	%zmm0, (%rcx,%rdx)
	vmovupd	%zmm7, (%rcx,%rdi)
	vmovupd	%zmm6, 1152(%rcx,%rax)
	vmovupd	%zmm5, 1536(%rcx,%rax)
	vmovupd	%zmm4, 1920(%rcx,%rax)
	vmovupd	%zmm3, 2304(%rcx,%rax)
	vmovupd	%zmm2, 2688(%rcx,%rax)
	addq	$192, %r8
	addq	$9216, %r12
	addq	$9216, %r11
	cmpq	$24, %rsi
	leaq	24(%rsi), %rsi
	jb	.LBB0_49
	vmovapd	832(%rsp), %zmm18
	movq	456(%rsp), %rcx
	movq	72(%rsp), %rbx
	movabsq	$.LCPI0_11, %r11
	movabsq	$.LCPI0_12, %r14
	movb	$-64, %r15b
	movabsq	$.LCPI0_10, %r12
	movabsq	$.LCPI0_9, %r13
	xorl	%edx, %edx
	movq	%rcx, %rax
	jmp	.LBB0_61
	.p2align	4
.LBB0_59:
	xorl	%esi, %esi
.LBB0_60:
	movq	40(%rsp), %r8
	imulq	$392, %rdx, %rdi
	vbroadcasti32x4	(%r14), %zmm11
	vbroadcasti64x4	(%r11), %zmm10
	kmovd	%r15d, %k1
	addq	$3072, %rcx
	addq	$64, %rax
	addq	%r8, %rsi
	vmovupd	(%r8,%rdi), %zmm0
	movabsq	$.LCPI0_14, %rdi
	vmovupd	384(%rsi,%rdx,8), %zmm1
	vbroadcasti64x4	(%rdi), %zmm12
	movabsq	$.LCPI0_16, %rdi
	vmovupd	768(%rsi,%rdx,8), %zmm2
	vmovupd	1152(%rsi,%rdx,8), %zmm3
	vmovupd	1536(%rsi,%rdx,8), %zmm4
	vmovupd	1920(%rsi,%rdx,8), %zmm5
	vmovapd	(%rdi), %zmm13
	movabsq	$.LCPI0_13, %rdi
	vbroadcasti64x4	(%rdi), %zmm14
	movb	$-128, %dil
	vunpcklpd	%zmm1, %zmm0, %zmm6
	vunpcklpd	%zmm3, %zmm2, %zmm7
	vunpckhpd	%zmm3, %zmm2, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm9
	vmovapd	%zmm6, %zmm8
	vpermt2pd	%zmm6, %zmm13, %zmm2
	vpermt2pd	%zmm7, %zmm12, %zmm6
	vpermt2pd	%zmm7, %zmm10, %zmm8
	vshuff64x2	$228, %zmm4, %zmm6, %zmm6
	vpermt2pd	%zmm5, %zmm11, %zmm4
	vunpckhpd	%zmm1, %zmm0, %zmm5
	vmovapd	%zmm5, %zmm7
	vpermt2pd	%zmm3, %zmm12, %zmm5
	vshuff64x2	$238, %zmm4, %zmm8, %zmm4
	vmovapd	(%r12), %zmm8
	vshuff64x2	$238, %zmm9, %zmm5, %zmm15
	vpermt2pd	2360(%rsi,%rdx,8){1to8}, %zmm14, %zmm9
	vmovupd	2304(%rsi,%rdx,8), %zmm4 {%k1}
	kmovd	%edi, %k1
	movabsq	$.LCPI0_15, %rdi
	vpermt2pd	%zmm3, %zmm8, %zmm7
	vshuff64x2	$238, %zmm9, %zmm7, %zmm5
	vmovapd	(%rdi), %zmm9
	movb	$7, %dil
	cmpq	$40, %rdx
	vmovupd	2688(%rsi,%rdx,8), %zmm5 {%k1}
	kmovd	%edi, %k1
	movb	$-32, %dil
	kmovd	%edi, %k0
	vpermt2pd	%zmm0, %zmm9, %zmm1
	vmovupd	%zmm1, 384(%rsi,%rdx,8)
	vmovupd	%zmm2, 768(%rsi,%rdx,8)
	vmovupd	%zmm7, 1152(%rsi,%rdx,8) {%k1}
	knotb	%k0, %k1
	vmovupd	%zmm6, 1536(%rsi,%rdx,8)
	vmovupd	%zmm15, 1920(%rsi,%rdx,8) {%k1}
	vmovupd	%zmm4, 2304(%rsi,%rdx,8)
	vmovupd	%zmm5, 2688(%rsi,%rdx,8)
	leaq	8(%rdx), %rdx
	jae	.LBB0_64
.LBB0_61:
	testq	%rdx, %rdx
	je	.LBB0_59
	movq	%rdx, %rsi
	shlq	$7, %rsi
	movq	%rax, %rdi
	xorl	%r8d, %r8d
	leaq	(%rsi,%rsi,2), %rsi
	.p2align	4
.LBB0_63:
	vmovupd	-384(%rdi), %zmm6
	vmovupd	(%rdi), %zmm7
	vmovupd	-2688(%rdi), %zmm0
	vmovupd	-2304(%rdi), %zmm1
	vmovupd	-1920(%rdi), %zmm2
	vmovupd	-1536(%rdi), %zmm3
	vmovupd	-1152(%rdi), %zmm4
	vmovupd	-768(%rdi), %zmm5
	vmovapd	(%r12), %zmm10
	addq	$3072, %rdi
	vunpcklpd	%zmm7, %zmm6, %zmm12
	vunpckhpd	%zmm7, %zmm6, %zmm6
	vmovapd	(%r13), %zmm7
	vunpcklpd	%zmm1, %zmm0, %zmm8
	vunpckhpd	%zmm1, %zmm0, %zmm0
	vunpcklpd	%zmm3, %zmm2, %zmm13
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vunpcklpd	%zmm5, %zmm4, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm4
	vmovapd	%zmm8, %zmm9
	vmovapd	%zmm0, %zmm11
	vpermt2pd	%zmm13, %zmm10, %zmm8
	vpermt2pd	%zmm2, %zmm10, %zmm0
	vpermt2pd	%zmm2, %zmm7, %zmm11
	vmovapd	%zmm3, %zmm2
	vpermt2pd	%zmm13, %zmm7, %zmm9
	vpermt2pd	%zmm12, %zmm7, %zmm2
	vpermi2pd	%zmm6, %zmm4, %zmm7
	vpermt2pd	%zmm6, %zmm10, %zmm4
	vpermt2pd	%zmm12, %zmm10, %zmm3
	vinsertf64x4	$1, %ymm2, %zmm9, %zmm5
	vshuff64x2	$238, %zmm2, %zmm9, %zmm2
	vinsertf64x4	$1, %ymm7, %zmm11, %zmm6
	vshuff64x2	$238, %zmm7, %zmm11, %zmm1
	vinsertf64x4	$1, %ymm3, %zmm8, %zmm7
	vshuff64x2	$238, %zmm3, %zmm8, %zmm3
	vinsertf64x4	$1, %ymm4, %zmm0, %zmm8
	vshuff64x2	$238, %zmm4, %zmm0, %zmm0
	vmovupd	%zmm5, -2688(%rcx,%r8,8)
	vmovupd	%zmm6, -2304(%rcx,%r8,8)
	vmovupd	%zmm7, -1920(%rcx,%r8,8)
	vmovupd	%zmm8, -1536(%rcx,%r8,8)
	vmovupd	%zmm2, -1152(%rcx,%r8,8)
	vmovupd	%zmm1, -768(%rcx,%r8,8)
	vmovupd	%zmm3, -384(%rcx,%r8,8)
	vmovupd	%zmm0, (%rcx,%r8,8)
	addq	$8, %r8
	cmpq	%rdx, %r8
	jb	.LBB0_63
	jmp	.LBB0_60
	.p2align	4
.LBB0_64:
	cmpq	$0, 185728(%rbx)
	je	.LBB0_66
	vmovups	185344(%rbx), %zmm0
	vmovupd	185408(%rbx), %zmm1
	vmovupd	185472(%rbx), %zmm2
	vmovupd	185536(%rbx), %zmm3
	movq	56(%rbp), %rdx
	movq	96(%rsp), %rsi
	movq	184(%rsp), %r14
	vmovups	%zmm0, 205056(%rbx)
	vmovupd	%zmm1, 205120(%rbx)
	vmovupd	%zmm2, 205184(%rbx)
	vmovupd	%zmm3, 205248(%rbx)
	vmovups	185600(%rbx), %zmm0
	vmovups	%zmm0, 205312(%rbx)
	vmovupd	185664(%rbx), %zmm0
	cmpb	$0, 14(%rsp)
	vmovupd	%zmm0, 205376(%rbx)
	jne	.LBB0_69
	jmp	.LBB0_144
	.p2align	4
.LBB0_66:
	vbroadcastsd	186240(%rbx), %zmm0
	movq	368(%rsp), %rcx
	movq	56(%rbp), %rdx
	movq	96(%rsp), %rsi
	movq	184(%rsp), %r14
	xorl	%eax, %eax
	vmulpd	92288(%rbx), %zmm0, %zmm5
	vmulpd	92352(%rbx), %zmm0, %zmm4
	vmulpd	92416(%rbx), %zmm0, %zmm3
	vmulpd	92480(%rbx), %zmm0, %zmm2
	vmulpd	92544(%rbx), %zmm0, %zmm1
	vmulpd	92608(%rbx), %zmm0, %zmm0
	.p2align	4
.LBB0_67:
	vbroadcastsd	(%rcx), %zmm6
	addq	$8, %rcx
	vfmadd231pd	92672(%rbx,%rax,8), %zmm6, %zmm5
	vfmadd231pd	92736(%rbx,%rax,8), %zmm6, %zmm4
	vfmadd231pd	92800(%rbx,%rax,8), %zmm6, %zmm3
	vfmadd231pd	92864(%rbx,%rax,8), %zmm6, %zmm2
	vfmadd231pd	92928(%rbx,%rax,8), %zmm6, %zmm1
	vfmadd231pd	92992(%rbx,%rax,8), %zmm6, %zmm0
	addq	$48, %rax
	cmpq	$2256, %rax
	jne	.LBB0_67
	vmovupd	%zmm5, 205056(%rbx)
	vmovupd	%zmm4, 205120(%rbx)
	vmovupd	%zmm3, 205184(%rbx)
	vmovupd	%zmm2, 205248(%rbx)
	vmovupd	%zmm1, 205312(%rbx)
	cmpb	$0, 14(%rsp)
	vmovupd	%zmm0, 205376(%rbx)
	je	.LBB0_144
.LBB0_69:
	movq	$0, 336(%rsp)
	movq	$0, 680(%rsp)
	vmovaps	%zmm10, 1536(%rsp)
	vmovaps	%zmm11, 1472(%rsp)
	vmovaps	%zmm12, 1408(%rsp)
	vmovapd	%zmm13, 1344(%rsp)
	vmovapd	%zmm8, 1280(%rsp)
	vmovaps	%zmm14, 1216(%rsp)
	vmovapd	%zmm9, 1152(%rsp)
	vmovupd	184896(%rbx), %zmm1
	cmpq	$0, 186176(%rbx)
	je	.LBB0_71
	vsubpd	185792(%rbx), %zmm1, %zmm0
	vmovupd	%zmm0, 242688(%rbx)
	vmovupd	184960(%rbx), %zmm0
	vmovupd	185024(%rbx), %zmm1
	vmovupd	185088(%rbx), %zmm2
	vmovupd	185152(%rbx), %zmm3
	vsubpd	185856(%rbx), %zmm0, %zmm0
	vmovupd	%zmm0, 242752(%rbx)
	vsubpd	185920(%rbx), %zmm1, %zmm0
	vmovupd	%zmm0, 242816(%rbx)
	vsubpd	185984(%rbx), %zmm2, %zmm0
	vmovupd	%zmm0, 242880(%rbx)
	vsubpd	186048(%rbx), %zmm3, %zmm0
	vmovupd	%zmm0, 242944(%rbx)
	vmovupd	185216(%rbx), %zmm0
	vsubpd	186112(%rbx), %zmm0, %zmm0
	jmp	.LBB0_74
.LBB0_71:
	vmovupd	184960(%rbx), %zmm5
	vmovupd	185024(%rbx), %zmm4
	vmovupd	185088(%rbx), %zmm3
	vmovupd	185152(%rbx), %zmm2
	vmovupd	185216(%rbx), %zmm0
	movq	360(%rsp), %rax
	xorl	%ecx, %ecx
	.p2align	4
.LBB0_72:
	vbroadcastsd	205056(%rbx,%rcx,8), %zmm6
	incq	%rcx
	vfnmadd231pd	-320(%rax), %zmm6, %zmm1
	vfnmadd231pd	-256(%rax), %zmm6, %zmm5
	vfnmadd231pd	-192(%rax), %zmm6, %zmm4
	vfnmadd231pd	-128(%rax), %zmm6, %zmm3
	vfnmadd231pd	-64(%rax), %zmm6, %zmm2
	vfnmadd231pd	(%rax), %zmm6, %zmm0
	addq	$384, %rax
	cmpq	$48, %rcx
	jne	.LBB0_72
	vmovupd	%zmm1, 242688(%rbx)
	vmovupd	%zmm5, 242752(%rbx)
	vmovupd	%zmm4, 242816(%rbx)
	vmovupd	%zmm3, 242880(%rbx)
	vmovupd	%zmm2, 242944(%rbx)
.LBB0_74:
	movq	432(%rsp), %rax
	xorl	%ecx, %ecx
	vmovupd	%zmm0, 243008(%rbx)
	.p2align	4
.LBB0_75:
	movq	40(%rsp), %rdx
	xorl	%esi, %esi
	vmovupd	(%rdx,%rcx,8), %zmm0
	vmovupd	64(%rdx,%rcx,8), %zmm3
	vmovupd	128(%rdx,%rcx,8), %zmm6
	movq	520(%rsp), %rdx
	.p2align	4
.LBB0_76:
	movq	72(%rsp), %r12
	movq	%rsi, %rdi
	shlq	$7, %rdi
	movq	%rax, %r13
	leaq	(%rdi,%rdi,2), %r15
	leaq	384(%rdi,%rdi,2), %r14
	leaq	768(%rdi,%rdi,2), %rbx
	leaq	1152(%rdi,%rdi,2), %r11
	leaq	1536(%rdi,%rdi,2), %r10
	leaq	1920(%rdi,%rdi,2), %r9
	leaq	2304(%rdi,%rdi,2), %r8
	leaq	2688(%rdi,%rdi,2), %rdi
	vbroadcastsd	129536(%r12,%r15), %zmm2
	vbroadcastsd	129920(%r12,%r15), %zmm4
	vbroadcastsd	129152(%r12,%r15), %zmm1
	vbroadcastsd	130688(%r12,%r15), %zmm5
	vmulpd	%zmm2, %zmm0, %zmm19
	vmulpd	%zmm2, %zmm3, %zmm18
	vmulpd	%zmm2, %zmm6, %zmm27
	vbroadcastsd	130304(%r12,%r15), %zmm2
	vmulpd	%zmm4, %zmm0, %zmm17
	vmulpd	%zmm4, %zmm3, %zmm16
	vmulpd	%zmm4, %zmm6, %zmm26
	vbroadcastsd	131456(%r12,%r15), %zmm4
	vmulpd	%zmm1, %zmm0, %zmm21
	vmulpd	%zmm1, %zmm3, %zmm20
	vmulpd	%zmm1, %zmm6, %zmm28
	vmulpd	%zmm5, %zmm0, %zmm13
	vmulpd	%zmm5, %zmm3, %zmm12
	vmulpd	%zmm5, %zmm6, %zmm24
	vmulpd	%zmm2, %zmm0, %zmm15
	vmulpd	%zmm2, %zmm3, %zmm14
	vmulpd	%zmm2, %zmm6, %zmm25
	vbroadcastsd	131072(%r12,%r15), %zmm2
	vmulpd	%zmm4, %zmm0, %zmm9
	vmulpd	%zmm4, %zmm3, %zmm8
	vmulpd	%zmm4, %zmm6, %zmm22
	vmulpd	%zmm2, %zmm0, %zmm11
	vmulpd	%zmm2, %zmm3, %zmm10
	vmulpd	%zmm2, %zmm6, %zmm23
	vbroadcastsd	131840(%r12,%r15), %zmm2
	movq	$-376, %r12
	vmulpd	%zmm2, %zmm0, %zmm7
	vmulpd	%zmm2, %zmm3, %zmm5
	vmulpd	%zmm2, %zmm6, %zmm1
	.p2align	4
.LBB0_77:
	vbroadcastsd	-2312(%rdx,%r12), %zmm29
	vbroadcastsd	-1928(%rdx,%r12), %zmm31
	vmovupd	-128(%r13), %zmm2
	vmovupd	-64(%r13), %zmm4
	vmovupd	(%r13), %zmm30
	addq	$384, %r13
	vfmadd231pd	%zmm2, %zmm29, %zmm21
	vfmadd231pd	%zmm4, %zmm29, %zmm20
	vfmadd231pd	%zmm29, %zmm30, %zmm28
	vbroadcastsd	-1544(%rdx,%r12), %zmm29
	vfmadd231pd	%zmm2, %zmm31, %zmm19
	vfmadd231pd	%zmm4, %zmm31, %zmm18
	vfmadd231pd	%zmm31, %zmm30, %zmm27
	vbroadcastsd	-1160(%rdx,%r12), %zmm31
	vfmadd231pd	%zmm2, %zmm29, %zmm17
	vfmadd231pd	%zmm4, %zmm29, %zmm16
	vfmadd231pd	%zmm29, %zmm30, %zmm26
	vbroadcastsd	-776(%rdx,%r12), %zmm29
	vfmadd231pd	%zmm2, %zmm31, %zmm15
	vfmadd231pd	%zmm4, %zmm31, %zmm14
	vfmadd231pd	%zmm31, %zmm30, %zmm25
	vbroadcastsd	-392(%rdx,%r12), %zmm31
	vfmadd231pd	%zmm2, %zmm29, %zmm13
	vfmadd231pd	%zmm4, %zmm29, %zmm12
	vfmadd231pd	%zmm29, %zmm30, %zmm24
	vbroadcastsd	-8(%rdx,%r12), %zmm29
	vfmadd231pd	%zmm2, %zmm31, %zmm11
	vfmadd231pd	%zmm4, %zmm31, %zmm10
	vfmadd231pd	%zmm31, %zmm30, %zmm23
	vbroadcastsd	376(%rdx,%r12), %zmm31
	addq	$8, %r12
	vfmadd231pd	%zmm2, %zmm29, %zmm9
	vfmadd231pd	%zmm4, %zmm29, %zmm8
	vfmadd231pd	%zmm29, %zmm30, %zmm22
	vfmadd231pd	%zmm2, %zmm31, %zmm7
	vfmadd231pd	%zmm4, %zmm31, %zmm5
	vfmadd231pd	%zmm30, %zmm31, %zmm1
	jne	.LBB0_77
	movq	280(%rsp), %r12
	addq	$3072, %rdx
	addq	%r12, %r15
	addq	%r12, %r14
	addq	%r12, %rbx
	addq	%r12, %r11
	addq	%r12, %r10
	addq	%r12, %r9
	addq	%r12, %r8
	addq	%r12, %rdi
	vmovupd	%zmm21, (%r15,%rcx,8)
	vmovupd	%zmm20, 64(%r15,%rcx,8)
	vmovupd	%zmm28, 128(%r15,%rcx,8)
	vmovupd	%zmm19, (%r14,%rcx,8)
	vmovupd	%zmm18, 64(%r14,%rcx,8)
	vmovupd	%zmm27, 128(%r14,%rcx,8)
	vmovupd	%zmm17, (%rbx,%rcx,8)
	vmovupd	%zmm16, 64(%rbx,%rcx,8)
	vmovupd	%zmm26, 128(%rbx,%rcx,8)
	vmovupd	%zmm15, (%r11,%rcx,8)
	vmovupd	%zmm14, 64(%r11,%rcx,8)
	vmovupd	%zmm25, 128(%r11,%rcx,8)
	vmovupd	%zmm13, (%r10,%rcx,8)
	vmovupd	%zmm12, 64(%r10,%rcx,8)
	vmovupd	%zmm24, 128(%r10,%rcx,8)
	vmovupd	%zmm11, (%r9,%rcx,8)
	vmovupd	%zmm10, 64(%r9,%rcx,8)
	vmovupd	%zmm23, 128(%r9,%rcx,8)
	vmovupd	%zmm9, (%r8,%rcx,8)
	vmovupd	%zmm8, 64(%r8,%rcx,8)
	vmovupd	%zmm22, 128(%r8,%rcx,8)
	vmovupd	%zmm7, (%rdi,%rcx,8)
	vmovupd	%zmm5, 64(%rdi,%rcx,8)
	vmovupd	%zmm1, 128(%rdi,%rcx,8)
	cmpq	$40, %rsi
	leaq	8(%rsi), %rsi
	jb	.LBB0_76
	addq	$192, %rax
	cmpq	$24, %rcx
	leaq	24(%rcx), %rcx
	jb	.LBB0_75
	movq	408(%rsp), %r11
	movq	416(%rsp), %r12
	movq	424(%rsp), %r8
	xorl	%esi, %esi
	.p2align	4
.LBB0_81:
	movq	512(%rsp), %r9
	xorl	%r10d, %r10d
	movq	%r12, 24(%rsp)
	movq	%r11, 16(%rsp)
	.p2align	4
.LBB0_82:
	movq	200(%rsp), %rcx
	movq	%r10, %rdx
	shlq	$7, %rdx
	leaq	(%rdx,%rdx,2), %r12
	leaq	384(%rdx,%rdx,2), %r13
	leaq	1536(%rdx,%rdx,2), %r15
	leaq	1920(%rdx,%rdx,2), %r14
	leaq	2304(%rdx,%rdx,2), %rbx
	leaq	2688(%rdx,%rdx,2), %r11
	leaq	384(%rcx,%r12), %rdi
	leaq	(%rcx,%r12), %rax
	leaq	768(%rdx,%rdx,2), %rcx
	vmovupd	(%rax,%rsi,8), %zmm21
	vmovupd	64(%rax,%rsi,8), %zmm20
	vmovupd	128(%rax,%rsi,8), %zmm25
	leaq	1152(%rdx,%rdx,2), %rax
	movq	%r8, %rdx
	vmovupd	(%rdi,%rsi,8), %zmm24
	vmovupd	64(%rdi,%rsi,8), %zmm23
	vmovupd	128(%rdi,%rsi,8), %zmm22
	vmovupd	384(%rdi,%rsi,8), %zmm19
	vmovupd	448(%rdi,%rsi,8), %zmm18
	vmovupd	512(%rdi,%rsi,8), %zmm17
	vmovupd	768(%rdi,%rsi,8), %zmm16
	vmovupd	832(%rdi,%rsi,8), %zmm15
	vmovupd	896(%rdi,%rsi,8), %zmm14
	vmovupd	1152(%rdi,%rsi,8), %zmm13
	vmovupd	1216(%rdi,%rsi,8), %zmm12
	vmovupd	1280(%rdi,%rsi,8), %zmm11
	vmovupd	1536(%rdi,%rsi,8), %zmm9
	vmovupd	1600(%rdi,%rsi,8), %zmm8
	vmovupd	1664(%rdi,%rsi,8), %zmm7
	vmovupd	1920(%rdi,%rsi,8), %zmm6
	vmovupd	1984(%rdi,%rsi,8), %zmm5
	vmovupd	2048(%rdi,%rsi,8), %zmm10
	vmovupd	2304(%rdi,%rsi,8), %zmm3
	vmovupd	2368(%rdi,%rsi,8), %zmm1
	vmovupd	2432(%rdi,%rsi,8), %zmm0
	movq	$-384, %rdi
	.p2align	4
.LBB0_83:
	vbroadcastsd	-1920(%r9,%rdi), %zmm28
	vmovupd	-128(%rdx), %zmm2
	vmovupd	-64(%rdx), %zmm4
	vmovupd	(%rdx), %zmm27
	vbroadcastsd	-1536(%r9,%rdi), %zmm29
	vbroadcastsd	-2304(%r9,%rdi), %zmm26
	vbroadcastsd	-768(%r9,%rdi), %zmm30
	addq	$384, %rdx
	vfmadd231pd	%zmm2, %zmm28, %zmm24
	vfmadd231pd	%zmm4, %zmm28, %zmm23
	vfmadd231pd	%zmm28, %zmm27, %zmm22
	vbroadcastsd	-1152(%r9,%rdi), %zmm28
	vfmadd231pd	%zmm2, %zmm29, %zmm19
	vfmadd231pd	%zmm4, %zmm29, %zmm18
	vfmadd231pd	%zmm29, %zmm27, %zmm17
	vbroadcastsd	(%r9,%rdi), %zmm29
	vfmadd231pd	%zmm2, %zmm26, %zmm21
	vfmadd231pd	%zmm4, %zmm26, %zmm20
	vfmadd231pd	%zmm26, %zmm27, %zmm25
	vfmadd231pd	%zmm2, %zmm30, %zmm13
	vfmadd231pd	%zmm4, %zmm30, %zmm12
	vfmadd231pd	%zmm30, %zmm27, %zmm11
	vfmadd231pd	%zmm2, %zmm28, %zmm16
	vfmadd231pd	%zmm4, %zmm28, %zmm15
	vfmadd231pd	%zmm28, %zmm27, %zmm14
	vbroadcastsd	-384(%r9,%rdi), %zmm28
	vfmadd231pd	%zmm2, %zmm29, %zmm6
	vfmadd231pd	%zmm4, %zmm29, %zmm5
	vfmadd231pd	%zmm29, %zmm27, %zmm10
	vfmadd231pd	%zmm2, %zmm28, %zmm9
	vfmadd231pd	%zmm4, %zmm28, %zmm8
	vfmadd231pd	%zmm28, %zmm27, %zmm7
	vbroadcastsd	384(%r9,%rdi), %zmm28
	addq	$8, %rdi
	vfmadd231pd	%zmm2, %zmm28, %zmm3
	vfmadd231pd	%zmm4, %zmm28, %zmm1
	vfmadd231pd	%zmm27, %zmm28, %zmm0
	jne	.LBB0_83
	movq	104(%rsp), %rdx
	addq	$3072, %r9
	addq	%rdx, %r12
	addq	%rdx, %r13
	addq	%rdx, %rcx
	addq	%rdx, %rax
	addq	%rdx, %r15
	addq	%rdx, %r14
	addq	%rdx, %rbx
	addq	%rdx, %r11
	vmovupd	%zmm21, (%r12,%rsi,8)
	vmovupd	%zmm20, 64(%r12,%rsi,8)
	vmovupd	%zmm25, 128(%r12,%rsi,8)
	vmovupd	%zmm24, (%r13,%rsi,8)
	vmovupd	%zmm23, 64(%r13,%rsi,8)
	vmovupd	%zmm22, 128(%r13,%rsi,8)
	vmovupd	%zmm19, (%rcx,%rsi,8)
	vmovupd	%zmm18, 64(%rcx,%rsi,8)
	vmovupd	%zmm17, 128(%rcx,%rsi,8)
	vmovupd	%zmm16, (%rax,%rsi,8)
	vmovupd	%zmm15, 64(%rax,%rsi,8)
	vmovupd	%zmm14, 128(%rax,%rsi,8)
	vmovupd	%zmm13, (%r15,%rsi,8)
	vmovupd	%zmm12, 64(%r15,%rsi,8)
	vmovupd	%zmm11, 128(%r15,%rsi,8)
	vmovupd	%zmm9, (%r14,%rsi,8)
	vmovupd	%zmm8, 64(%r14,%rsi,8)
	vmovupd	%zmm7, 128(%r14,%rsi,8)
	vmovupd	%zmm6, (%rbx,%rsi,8)
	vmovupd	%zmm5, 64(%rbx,%rsi,8)
	vmovupd	%zmm10, 128(%rbx,%rsi,8)
	vmovupd	%zmm3, (%r11,%rsi,8)
	vmovupd	%zmm1, 64(%r11,%rsi,8)
	vmovupd	%zmm0, 128(%r11,%rsi,8)
	cmpq	%rsi, %r10
	leaq	8(%r10), %r10
	jb	.LBB0_82
	movq	200(%rsp), %rcx
	leaq	8(%rsi), %r15
	movq	24(%rsp), %r12
	shlq	$7, %r15
	leaq	(%r15,%r15,2), %r10
	leaq	384(%r15,%r15,2), %r11
	leaq	768(%r15,%r15,2), %rbx
	leaq	1152(%r15,%r15,2), %r9
	leaq	1536(%r15,%r15,2), %rdi
	leaq	1920(%r15,%r15,2), %rdx
	leaq	384(%rcx,%r10), %r14
	leaq	(%rcx,%r10), %rax
	leaq	2304(%r15,%r15,2), %rcx
	vmovupd	64(%rax,%rsi,8), %zmm17
	vmovupd	128(%rax,%rsi,8), %zmm16
	leaq	2688(%r15,%r15,2), %rax
	movq	%r12, %r15
	vmovupd	64(%r14,%rsi,8), %zmm15
	vmovupd	128(%r14,%rsi,8), %zmm14
	vmovupd	448(%r14,%rsi,8), %zmm13
	vmovupd	512(%r14,%rsi,8), %zmm12
	vmovupd	832(%r14,%rsi,8), %zmm11
	vmovupd	896(%r14,%rsi,8), %zmm10
	vmovupd	1216(%r14,%rsi,8), %zmm9
	vmovupd	1280(%r14,%rsi,8), %zmm8
	vmovupd	1600(%r14,%rsi,8), %zmm7
	vmovupd	1664(%r14,%rsi,8), %zmm6
	vmovupd	1984(%r14,%rsi,8), %zmm5
	vmovupd	2048(%r14,%rsi,8), %zmm3
	vmovupd	2368(%r14,%rsi,8), %zmm1
	vmovupd	2432(%r14,%rsi,8), %zmm0
	xorl	%r14d, %r14d
	.p2align	4
.LBB0_86:
	vbroadcastsd	384(%r15), %zmm19
	vmovupd	-64(%r8,%r14,8), %zmm4
	vmovupd	(%r8,%r14,8), %zmm18
	vbroadcastsd	1152(%r15), %zmm20
	vbroadcastsd	(%r15), %zmm2
	vbroadcastsd	1920(%r15), %zmm21
	addq	$48, %r14
	vfmadd231pd	%zmm4, %zmm19, %zmm15
	vfmadd231pd	%zmm19, %zmm18, %zmm14
	vbroadcastsd	768(%r15), %zmm19
	vfmadd231pd	%zmm4, %zmm20, %zmm11
	vfmadd231pd	%zmm20, %zmm18, %zmm10
	vbroadcastsd	2688(%r15), %zmm20
	vfmadd231pd	%zmm4, %zmm2, %zmm17
	vfmadd231pd	%zmm2, %zmm18, %zmm16
	vfmadd231pd	%zmm4, %zmm21, %zmm7
	vfmadd231pd	%zmm21, %zmm18, %zmm6
	vfmadd231pd	%zmm4, %zmm19, %zmm13
	vfmadd231pd	%zmm19, %zmm18, %zmm12
	vbroadcastsd	1536(%r15), %zmm19
	vfmadd231pd	%zmm4, %zmm20, %zmm1
	vfmadd231pd	%zmm18, %zmm20, %zmm0
	vfmadd231pd	%zmm4, %zmm19, %zmm9
	vfmadd231pd	%zmm19, %zmm18, %zmm8
	vbroadcastsd	2304(%r15), %zmm19
	addq	$8, %r15
	vfmadd231pd	%zmm4, %zmm19, %zmm5
	vfmadd231pd	%zmm19, %zmm18, %zmm3
	cmpq	$2304, %r14
	jne	.LBB0_86
	movq	104(%rsp), %r14
	addq	%r14, %r10
	addq	%r14, %r11
	addq	%r14, %rbx
	addq	%r14, %r9
	addq	%r14, %rdi
	addq	%r14, %rdx
	addq	%r14, %rcx
	addq	%r14, %rax
	vmovupd	%zmm17, 64(%r10,%rsi,8)
	vmovupd	%zmm16, 128(%r10,%rsi,8)
	vmovupd	%zmm15, 64(%r11,%rsi,8)
	vmovupd	%zmm14, 128(%r11,%rsi,8)
	vmovupd	%zmm13, 64(%rbx,%rsi,8)
	vmovupd	%zmm12, 128(%rbx,%rsi,8)
	vmovupd	%zmm11, 64(%r9,%rsi,8)
	vmovupd	%zmm10, 128(%r9,%rsi,8)
	vmovupd	%zmm9, 64(%rdi,%rsi,8)
	vmovupd	%zmm8, 128(%rdi,%rsi,8)
	vmovupd	%zmm7, 64(%rdx,%rsi,8)
	vmovupd	%zmm6, 128(%rdx,%rsi,8)
	movq	200(%rsp), %rdx
	leaq	16(%rsi), %rdi
	vmovupd	%zmm5, 64(%rcx,%rsi,8)
	vmovupd	%zmm3, 128(%rcx,%rsi,8)
	vmovupd	%zmm1, 64(%rax,%rsi,8)
	vmovupd	%zmm0, 128(%rax,%rsi,8)
	movq	16(%rsp), %r11
	leaq	(%r14,%rdi,8), %rcx
	leaq	(%rdx,%rdi,8), %r9
	shlq	$7, %rdi
	movq	%r11, %r10
	leaq	(%rdi,%rdi,2), %rax
	leaq	384(%rdi,%rdi,2), %rdx
	leaq	768(%rdi,%rdi,2), %rdi
	vmovupd	(%r9,%rax), %zmm1
	vmovupd	(%r9,%rdx), %zmm0
	vmovupd	(%r9,%rdi), %zmm7
	vmovupd	1152(%r9,%rax), %zmm6
	vmovupd	1536(%r9,%rax), %zmm5
	vmovupd	1920(%r9,%rax), %zmm4
	vmovupd	2304(%r9,%rax), %zmm3
	vmovupd	2688(%r9,%rax), %zmm2
	xorl	%r9d, %r9d
	.p2align	4
.LBB0_88:
	vmovupd	(%r8,%r9,8), %zmm8
	addq	$48, %r9
	vfmadd231pd	(%r10){1to8}, %zmm8, %zmm1
	vfmadd231pd	384(%r10){1to8}, %zmm8, %zmm0
	vfmadd231pd	768(%r10){1to8}, %zmm8, %zmm7
	vfmadd231pd	1152(%r10){1to8}, %zmm8, %zmm6
	vfmadd231pd	1536(%r10){1to8}, %zmm8, %zmm5
	vfmadd231pd	1920(%r10){1to8}, %zmm8, %zmm4
	vfmadd231pd	2304(%r10){1to8}, %zmm8, %zmm3
	vfmadd231pd	2688(%r10){1to8}, %zmm8, %zmm2
	addq	$8, %r10
	cmpq	$2304, %r9
	jne	.LBB0_88
	vmovupd	%zmm1, (%rcx,%rax)
	vmovupd	%zmm0, (%rcx,%rdx)
	vmovupd	%zmm7, (%rcx,%rdi)
	vmovupd	%zmm6, 1152(%rcx,%rax)
	vmovupd	%zmm5, 1536(%rcx,%rax)
	vmovupd	%zmm4, 1920(%rcx,%rax)
	vmovupd	%zmm3, 2304(%rcx,%rax)
	vmovupd	%zmm2, 2688(%rcx,%rax)
	addq	$192, %r8
	addq	$9216, %r12
	addq	$9216, %r11
	cmpq	$24, %rsi
	leaq	24(%rsi), %rsi
	jb	.LBB0_81
	vmovapd	1536(%rsp), %zmm10
	vmovapd	1472(%rsp), %zmm11
	vmovapd	1408(%rsp), %zmm12
	vmovapd	1344(%rsp), %zmm13
	vmovapd	1280(%rsp), %zmm14
	vmovapd	1216(%rsp), %zmm15
	vmovapd	1152(%rsp), %zmm16
	movq	400(%rsp), %rcx
	movq	104(%rsp), %r10
	movq	88(%rsp), %r11
	movb	$-64, %r9b
	movabsq	$.LCPI0_9, %rbx
	xorl	%edx, %edx
	movq	%rcx, %rax
	jmp	.LBB0_93
	.p2align	4
.LBB0_91:
	xorl	%esi, %esi
.LBB0_92:
	imulq	$392, %rdx, %rdi
	addq	%r10, %rsi
	kmovd	%r9d, %k1
	addq	$3072, %rcx
	addq	$64, %rax
	cmpq	$40, %rdx
	vmovupd	384(%rsi,%rdx,8), %zmm1
	vmovupd	768(%rsi,%rdx,8), %zmm2
	vmovupd	1152(%rsi,%rdx,8), %zmm3
	vmovupd	1536(%rsi,%rdx,8), %zmm4
	vmovupd	1920(%rsi,%rdx,8), %zmm5
	vmovupd	(%r10,%rdi), %zmm0
	movb	$-128, %dil
	vunpcklpd	%zmm3, %zmm2, %zmm7
	vunpckhpd	%zmm3, %zmm2, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm9
	vunpcklpd	%zmm1, %zmm0, %zmm6
	vmovapd	%zmm6, %zmm8
	vpermt2pd	%zmm6, %zmm13, %zmm2
	vpermt2pd	%zmm7, %zmm12, %zmm6
	vpermt2pd	%zmm7, %zmm10, %zmm8
	vshuff64x2	$228, %zmm4, %zmm6, %zmm6
	vpermt2pd	%zmm5, %zmm11, %zmm4
	vshuff64x2	$238, %zmm4, %zmm8, %zmm4
	vunpckhpd	%zmm1, %zmm0, %zmm8
	vpermt2pd	%zmm0, %zmm16, %zmm1
	vmovapd	%zmm8, %zmm7
	vpermt2pd	%zmm3, %zmm12, %zmm8
	vpermt2pd	%zmm3, %zmm14, %zmm7
	vmovupd	2304(%rsi,%rdx,8), %zmm4 {%k1}
	kmovd	%edi, %k1
	movb	$7, %dil
	vshuff64x2	$238, %zmm9, %zmm8, %zmm3
	vpermt2pd	2360(%rsi,%rdx,8){1to8}, %zmm15, %zmm9
	vshuff64x2	$238, %zmm9, %zmm7, %zmm5
	vmovupd	2688(%rsi,%rdx,8), %zmm5 {%k1}
	kmovd	%edi, %k1
	movb	$-32, %dil
	vmovupd	%zmm1, 384(%rsi,%rdx,8)
	vmovupd	%zmm2, 768(%rsi,%rdx,8)
	kmovd	%edi, %k0
	vmovupd	%zmm7, 1152(%rsi,%rdx,8) {%k1}
	vmovupd	%zmm6, 1536(%rsi,%rdx,8)
	knotb	%k0, %k1
	vmovupd	%zmm3, 1920(%rsi,%rdx,8) {%k1}
	vmovupd	%zmm4, 2304(%rsi,%rdx,8)
	vmovupd	%zmm5, 2688(%rsi,%rdx,8)
	leaq	8(%rdx), %rdx
	jae	.LBB0_96
.LBB0_93:
	testq	%rdx, %rdx
	je	.LBB0_91
	movq	%rdx, %rsi
	shlq	$7, %rsi
	movq	%rax, %rdi
	xorl	%r8d, %r8d
	leaq	(%rsi,%rsi,2), %rsi
	.p2align	4
.LBB0_95:
	vmovupd	-384(%rdi), %zmm6
	vmovupd	(%rdi), %zmm7
	vmovupd	-2688(%rdi), %zmm0
	vmovupd	-2304(%rdi), %zmm1
	vmovupd	-1920(%rdi), %zmm2
	vmovupd	-1536(%rdi), %zmm3
	vmovupd	-1152(%rdi), %zmm4
	vmovupd	-768(%rdi), %zmm5
	addq	$3072, %rdi
	vunpcklpd	%zmm7, %zmm6, %zmm18
	vunpckhpd	%zmm7, %zmm6, %zmm6
	vmovapd	(%rbx), %zmm7
	vunpcklpd	%zmm1, %zmm0, %zmm8
	vunpckhpd	%zmm1, %zmm0, %zmm0
	vunpcklpd	%zmm3, %zmm2, %zmm19
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vunpcklpd	%zmm5, %zmm4, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm4
	vmovapd	%zmm8, %zmm9
	vmovapd	%zmm0, %zmm17
	vpermt2pd	%zmm19, %zmm14, %zmm8
	vpermt2pd	%zmm2, %zmm14, %zmm0
	vpermt2pd	%zmm2, %zmm7, %zmm17
	vmovapd	%zmm3, %zmm2
	vpermt2pd	%zmm19, %zmm7, %zmm9
	vpermt2pd	%zmm18, %zmm7, %zmm2
	vpermi2pd	%zmm6, %zmm4, %zmm7
	vpermt2pd	%zmm6, %zmm14, %zmm4
	vpermt2pd	%zmm18, %zmm14, %zmm3
	vinsertf64x4	$1, %ymm2, %zmm9, %zmm5
	vshuff64x2	$238, %zmm2, %zmm9, %zmm2
	vinsertf64x4	$1, %ymm7, %zmm17, %zmm6
	vshuff64x2	$238, %zmm7, %zmm17, %zmm1
	vinsertf64x4	$1, %ymm3, %zmm8, %zmm7
	vshuff64x2	$238, %zmm3, %zmm8, %zmm3
	vinsertf64x4	$1, %ymm4, %zmm0, %zmm8
	vshuff64x2	$238, %zmm4, %zmm0, %zmm0
	vmovupd	%zmm5, -2688(%rcx,%r8,8)
	vmovupd	%zmm6, -2304(%rcx,%r8,8)
	vmovupd	%zmm7, -1920(%rcx,%r8,8)
	vmovupd	%zmm8, -1536(%rcx,%r8,8)
	vmovupd	%zmm2, -1152(%rcx,%r8,8)
	vmovupd	%zmm1, -768(%rcx,%r8,8)
	vmovupd	%zmm3, -384(%rcx,%r8,8)
	vmovupd	%zmm0, (%rcx,%r8,8)
	addq	$8, %r8
	cmpq	%rdx, %r8
	jb	.LBB0_95
	jmp	.LBB0_92
	.p2align	4
.LBB0_96:
	movq	392(%rsp), %rax
	movb	$1, %sil
	xorl	%ecx, %ecx
	movq	%r11, %rdx
	xorl	%r8d, %r8d
	movq	%rax, 320(%rsp)
	jmp	.LBB0_98
	.p2align	4
.LBB0_97:
	addq	$64, 320(%rsp)
	movq	528(%rsp), %r8
	movq	104(%rsp), %r10
	movzbl	15(%rsp), %esi
	addq	$64, %rdx
	addq	$3072, %rcx
.LBB0_98:
	movq	%r8, %rax
	orq	$1, %rax
	movq	%r8, %r9
	orq	$2, %r9
	movq	%r8, %r11
	orq	$3, %r11
	movq	%r8, %rbx
	orq	$4, %rbx
	movq	%r8, %r15
	orq	$5, %r15
	movq	%r8, %r12
	orq	$6, %r12
	movq	%r8, %r13
	orq	$7, %r13
	imulq	$392, %r8, %r14
	movq	%rax, 64(%rsp)
	shlq	$7, %rax
	movq	%rbx, 152(%rsp)
	movq	%r15, 144(%rsp)
	movq	%r12, 128(%rsp)
	movq	%r13, 120(%rsp)
	movq	%r9, 168(%rsp)
	movq	%r11, 160(%rsp)
	leaq	(%rax,%rax,2), %rax
	vmovupd	(%r10,%r14), %zmm1
	vmovsd	(%r10,%r14), %xmm2
	movq	%r14, 136(%rsp)
	movq	%rax, %rdi
	addq	%r10, %rax
	movq	%rax, 264(%rsp)
	vmovupd	(%rax,%r8,8), %zmm3
	movq	%r9, %rax
	shlq	$7, %rax
	leaq	(%rax,%rax,2), %rax
	movq	%rax, 24(%rsp)
	addq	%r10, %rax
	movq	%rax, 256(%rsp)
	vmovupd	(%rax,%r8,8), %zmm5
	movq	%r11, %rax
	shlq	$7, %rax
	leaq	(%rax,%rax,2), %rax
	movq	%rax, 32(%rsp)
	addq	%r10, %rax
	movq	%rax, 248(%rsp)
	vmovupd	(%rax,%r8,8), %zmm6
	movq	%rbx, %rax
	shlq	$7, %rax
	leaq	(%rax,%rax,2), %rax
	movq	%rax, %rbx
	addq	%r10, %rax
	movq	%rax, 232(%rsp)
	vmovupd	(%rax,%r8,8), %zmm7
	movq	%r15, %rax
	shlq	$7, %rax
	leaq	(%rax,%rax,2), %rax
	movq	%rax, %r15
	addq	%r10, %rax
	movq	%rax, 768(%rsp)
	vmovupd	(%rax,%r8,8), %zmm8
	movq	%r12, %rax
	shlq	$7, %rax
	leaq	(%rax,%rax,2), %rax
	movq	%rax, %r12
	addq	%r10, %rax
	movq	%rax, 80(%rsp)
	vmovupd	(%rax,%r8,8), %zmm9
	movq	%r13, %rax
	shlq	$7, %rax
	leaq	(%rax,%rax,2), %rax
	movq	%rax, %r13
	addq	%r10, %rax
	vmovupd	(%rax,%r8,8), %zmm10
	movq	%rax, 1088(%rsp)
	testq	%r8, %r8
	je	.LBB0_101
	movq	312(%rsp), %r11
	xorl	%eax, %eax
	.p2align	4
.LBB0_100:
	vmovupd	18432(%rdx,%rax), %zmm0
	vfnmadd231pd	(%rdx,%rax){1to8}, %zmm0, %zmm1
	vfnmadd231pd	8(%rdx,%rax){1to8}, %zmm0, %zmm3
	vfnmadd231pd	16(%rdx,%rax){1to8}, %zmm0, %zmm5
	vfnmadd231pd	24(%rdx,%rax){1to8}, %zmm0, %zmm6
	vfnmadd231pd	32(%rdx,%rax){1to8}, %zmm0, %zmm7
	vfnmadd231pd	40(%rdx,%rax){1to8}, %zmm0, %zmm8
	vfnmadd231pd	48(%rdx,%rax){1to8}, %zmm0, %zmm9
	vfnmadd231pd	56(%rdx,%rax){1to8}, %zmm0, %zmm10
	addq	$384, %rax
	cmpq	%rax, %rcx
	jne	.LBB0_100
	jmp	.LBB0_102
	.p2align	4
.LBB0_101:
	movq	312(%rsp), %r11
.LBB0_102:
	movabsq	$.LCPI0_17, %rax
	movabsq	$.LCPI0_18, %r14
	movq	88(%rsp), %r9
	vextractf32x4	$2, %zmm1, %xmm11
	movq	%r8, 16(%rsp)
	vmovsd	(%rax), %xmm0
	vbroadcastsd	(%r14), %zmm12
	vmulsd	%xmm0, %xmm2, %xmm2
	vucomisd	%xmm2, %xmm1
	vbroadcastsd	%xmm1, %zmm2
	vdivpd	%zmm2, %zmm1, %zmm4
	vshufpd	$1, %xmm1, %xmm1, %xmm2
	vbroadcastsd	%xmm2, %zmm2
	seta	%al
	andb	%al, %sil
	movq	136(%rsp), %rax
	vmovupd	%zmm1, (%r9,%rax)
	vfnmadd213pd	%zmm3, %zmm4, %zmm2
	vextractf128	$1, %ymm1, %xmm3
	vmovupd	%zmm4, (%r11,%rax)
	movabsq	$.LCPI0_19, %rax
	vbroadcastsd	%xmm3, %zmm3
	vfnmadd213pd	%zmm5, %zmm4, %zmm3
	vpermpd	%zmm1, %zmm12, %zmm5
	vpermpd	%zmm2, %zmm12, %zmm15
	vfnmadd213pd	%zmm6, %zmm4, %zmm5
	vbroadcastsd	%xmm11, %zmm6
	vbroadcastsd	(%rax), %zmm11
	movabsq	$.LCPI0_20, %rax
	vbroadcastsd	(%rax), %zmm13
	imulq	$392, 64(%rsp), %rax
	vfnmadd213pd	%zmm7, %zmm4, %zmm6
	vpermpd	%zmm1, %zmm11, %zmm7
	movq	%rax, 112(%rsp)
	vpermpd	%zmm2, %zmm11, %zmm14
	vfnmadd213pd	%zmm8, %zmm4, %zmm7
	vextractf32x4	$3, %zmm1, %xmm8
	vpermpd	%zmm1, %zmm13, %zmm1
	vbroadcastsd	%xmm8, %zmm8
	vfnmadd213pd	%zmm9, %zmm4, %zmm8
	vmulsd	(%r10,%rax), %xmm0, %xmm9
	vfnmadd213pd	%zmm10, %zmm4, %zmm1
	vshufpd	$1, %xmm2, %xmm2, %xmm4
	vucomisd	%xmm9, %xmm4
	vbroadcastsd	%xmm4, %zmm4
	vextractf128	$1, %ymm2, %xmm9
	vdivpd	%zmm4, %zmm2, %zmm4
	vbroadcastsd	%xmm9, %zmm9
	seta	%al
	andb	%sil, %al
	movq	%rdi, %rsi
	addq	%r9, %rdi
	addq	%r11, %rsi
	vmovupd	%zmm2, (%rdi,%r8,8)
	movq	%rsi, 272(%rsp)
	vmovupd	%zmm4, (%rsi,%r8,8)
	imulq	$392, 168(%rsp), %rsi
	vfnmadd213pd	%zmm7, %zmm4, %zmm14
	vextractf32x4	$3, %zmm2, %xmm7
	vfnmadd213pd	%zmm3, %zmm4, %zmm9
	vfnmadd213pd	%zmm5, %zmm4, %zmm15
	vextractf32x4	$2, %zmm2, %xmm5
	vpermpd	%zmm2, %zmm13, %zmm2
	vbroadcastsd	%xmm7, %zmm7
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd213pd	%zmm8, %zmm4, %zmm7
	vextractf128	$1, %ymm9, %xmm8
	vfnmadd213pd	%zmm6, %zmm4, %zmm5
	vfnmadd213pd	%zmm1, %zmm4, %zmm2
	vpermpd	%zmm9, %zmm12, %zmm4
	vbroadcastsd	%xmm8, %zmm1
	vmulsd	(%r10,%rsi), %xmm0, %xmm10
	movq	%rsi, 1024(%rsp)
	vdivpd	%zmm1, %zmm9, %zmm1
	vucomisd	%xmm10, %xmm8
	vextractf32x4	$2, %zmm9, %xmm8
	vbroadcastsd	%xmm8, %zmm3
	vextractf32x4	$3, %zmm9, %xmm8
	seta	%sil
	vbroadcastsd	%xmm8, %zmm6
	vfnmadd213pd	%zmm15, %zmm1, %zmm4
	vfnmadd213pd	%zmm5, %zmm1, %zmm3
	vpermpd	%zmm9, %zmm11, %zmm5
	andb	%al, %sil
	movq	24(%rsp), %rax
	vfnmadd213pd	%zmm7, %zmm1, %zmm6
	vpermpd	%zmm9, %zmm13, %zmm7
	vpermpd	%zmm4, %zmm12, %zmm8
	vfnmadd213pd	%zmm14, %zmm1, %zmm5
	leaq	(%r9,%rax), %r14
	addq	%r11, %rax
	vmovupd	%zmm9, (%r14,%r8,8)
	movq	%rax, 24(%rsp)
	vmovupd	%zmm1, (%rax,%r8,8)
	imulq	$392, 160(%rsp), %rax
	vfnmadd213pd	%zmm2, %zmm1, %zmm7
	vextractf128	$1, %ymm4, %xmm1
	movq	%r14, 960(%rsp)
	vshufpd	$1, %xmm1, %xmm1, %xmm1
	vmulsd	(%r10,%rax), %xmm0, %xmm2
	movq	%rax, 896(%rsp)
	vucomisd	%xmm2, %xmm1
	vdivpd	%zmm8, %zmm4, %zmm1
	vpermpd	%zmm4, %zmm11, %zmm8
	vextractf32x4	$2, %zmm4, %xmm2
	vbroadcastsd	%xmm2, %zmm2
	seta	%al
	andb	%sil, %al
	movq	32(%rsp), %rsi
	leaq	(%r9,%rsi), %r14
	addq	%r11, %rsi
	vmovupd	%zmm4, (%r14,%r8,8)
	movq	%rsi, 32(%rsp)
	movq	%r14, 632(%rsp)
	vmovupd	%zmm1, (%rsi,%r8,8)
	imulq	$392, 152(%rsp), %rsi
	vfnmadd213pd	%zmm5, %zmm1, %zmm8
	vextractf32x4	$3, %zmm4, %xmm5
	vpermpd	%zmm4, %zmm13, %zmm4
	vfnmadd213pd	%zmm3, %zmm1, %zmm2
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd213pd	%zmm6, %zmm1, %zmm5
	vpermpd	%zmm2, %zmm11, %zmm6
	vfnmadd213pd	%zmm7, %zmm1, %zmm4
	vextractf32x4	$2, %zmm2, %xmm1
	vmulsd	(%r10,%rsi), %xmm0, %xmm7
	movq	%rsi, 624(%rsp)
	vucomisd	%xmm7, %xmm1
	vbroadcastsd	%xmm1, %zmm1
	vextractf32x4	$3, %zmm2, %xmm7
	vdivpd	%zmm1, %zmm2, %zmm1
	vbroadcastsd	%xmm7, %zmm3
	seta	%sil
	andb	%al, %sil
	leaq	(%r9,%rbx), %rax
	addq	%r11, %rbx
	vmovupd	%zmm2, (%rax,%r8,8)
	movq	%rax, 616(%rsp)
	imulq	$392, 144(%rsp), %rax
	vpermpd	%zmm2, %zmm13, %zmm2
	movq	%rbx, 240(%rsp)
	movq	%rax, 608(%rsp)
	vmovupd	%zmm1, (%rbx,%r8,8)
	vfnmadd213pd	%zmm4, %zmm1, %zmm2
	vfnmadd213pd	%zmm8, %zmm1, %zmm6
	vfnmadd213pd	%zmm5, %zmm1, %zmm3
	vmulsd	(%r10,%rax), %xmm0, %xmm4
	leaq	(%r9,%r15), %rax
	movq	%rax, 600(%rsp)
	vextractf32x4	$2, %zmm6, %xmm1
	vpermpd	%zmm6, %zmm11, %zmm7
	vshufpd	$1, %xmm1, %xmm1, %xmm1
	vucomisd	%xmm4, %xmm1
	vdivpd	%zmm7, %zmm6, %zmm1
	vextractf32x4	$3, %zmm6, %xmm4
	vbroadcastsd	%xmm4, %zmm4
	seta	%r8b
	addq	%r11, %r15
	andb	%sil, %r8b
	movq	16(%rsp), %rsi
	movq	%r15, 224(%rsp)
	vmovupd	%zmm6, (%rax,%rsi,8)
	imulq	$392, 128(%rsp), %rax
	movq	16(%rsp), %rsi
	vpermpd	%zmm6, %zmm13, %zmm6
	vfnmadd213pd	%zmm3, %zmm1, %zmm4
	vmovupd	%zmm1, (%r15,%rsi,8)
	vfnmadd213pd	%zmm2, %zmm1, %zmm6
	vmulsd	(%r10,%rax), %xmm0, %xmm5
	vextractf32x4	$3, %zmm4, %xmm1
	movq	%rax, 592(%rsp)
	leaq	(%r9,%r12), %rax
	vpermpd	%zmm4, %zmm13, %zmm2
	movq	%rax, 584(%rsp)
	vucomisd	%xmm5, %xmm1
	vbroadcastsd	%xmm1, %zmm1
	vdivpd	%zmm1, %zmm4, %zmm1
	seta	%sil
	addq	%r11, %r12
	andb	%r8b, %sil
	movq	16(%rsp), %r8
	movq	%r12, 216(%rsp)
	vmovupd	%zmm4, (%rax,%r8,8)
	imulq	$392, 120(%rsp), %rax
	movq	16(%rsp), %r8
	vmovupd	%zmm1, (%r12,%r8,8)
	vfnmadd213pd	%zmm6, %zmm1, %zmm2
	vmulsd	(%r10,%rax), %xmm0, %xmm0
	movq	%rax, 576(%rsp)
	leaq	(%r9,%r13), %rax
	movq	%rax, 568(%rsp)
	vextractf32x4	$3, %zmm2, %xmm1
	vshufpd	$1, %xmm1, %xmm1, %xmm1
	vucomisd	%xmm0, %xmm1
	vpermpd	%zmm2, %zmm13, %zmm1
	seta	%r8b
	addq	%r11, %r13
	vdivpd	%zmm1, %zmm2, %zmm0
	andb	%sil, %r8b
	movq	%r13, 208(%rsp)
	movb	%r8b, 15(%rsp)
	movq	16(%rsp), %r8
	vmovupd	%zmm2, (%rax,%r8,8)
	vmovupd	%zmm0, (%r13,%r8,8)
	cmpq	$40, %r8
	jae	.LBB0_108
	movq	%r8, %rsi
	shlq	$7, %rsi
	leaq	8(%r8), %rax
	leaq	(%rsi,%rsi,2), %rsi
	movq	%rax, 528(%rsp)
	leaq	(%r10,%rsi), %r8
	movq	%rax, %r10
	movq	%r8, 552(%rsp)
	leaq	(%r9,%rsi), %r8
	movq	320(%rsp), %r9
	addq	%r11, %rsi
	movq	%rsi, 560(%rsp)
	jmp	.LBB0_105
	.p2align	4
.LBB0_104:
	movabsq	$.LCPI0_21, %rsi
	movq	136(%rsp), %r11
	movq	560(%rsp), %rax
	movq	160(%rsp), %rbx
	movq	152(%rsp), %r15
	movq	144(%rsp), %r14
	movq	120(%rsp), %r13
	movq	112(%rsp), %r12
	addq	$64, %r9
	cmpq	$40, %r10
	vmovsd	(%rsi), %xmm9
	movq	88(%rsp), %rsi
	vdivsd	(%rsi,%r11), %xmm9, %xmm4
	movq	64(%rsp), %r11
	vmovupd	%zmm8, (%r8,%r10,8)
	vbroadcastsd	%xmm4, %zmm4
	vmulpd	%zmm4, %zmm8, %zmm4
	vmovupd	%zmm4, (%rax,%r10,8)
	movq	128(%rsp), %rax
	vfnmadd231pd	(%r8,%r11,8){1to8}, %zmm4, %zmm2
	movq	168(%rsp), %r11
	vfnmadd231pd	(%r8,%rbx,8){1to8}, %zmm4, %zmm6
	vfnmadd231pd	(%r8,%r15,8){1to8}, %zmm4, %zmm5
	vfnmadd231pd	(%r8,%r14,8){1to8}, %zmm4, %zmm3
	vfnmadd231pd	(%r8,%r13,8){1to8}, %zmm4, %zmm0
	vfnmadd231pd	(%r8,%rax,8){1to8}, %zmm4, %zmm1
	vfnmadd231pd	(%r8,%r11,8){1to8}, %zmm4, %zmm7
	vdivsd	(%rsi,%r12), %xmm9, %xmm4
	movq	272(%rsp), %r12
	vmovupd	%zmm2, (%rdi,%r10,8)
	vbroadcastsd	%xmm4, %zmm4
	vmulpd	%zmm4, %zmm2, %zmm4
	vmovupd	%zmm4, (%r12,%r10,8)
	movq	960(%rsp), %r12
	vfnmadd231pd	(%rdi,%r11,8){1to8}, %zmm4, %zmm7
	movq	1024(%rsp), %r11
	vfnmadd231pd	(%rdi,%rbx,8){1to8}, %zmm4, %zmm6
	vfnmadd231pd	(%rdi,%r15,8){1to8}, %zmm4, %zmm5
	vfnmadd231pd	(%rdi,%r14,8){1to8}, %zmm4, %zmm3
	vfnmadd231pd	(%rdi,%rax,8){1to8}, %zmm4, %zmm1
	vfnmadd231pd	(%rdi,%r13,8){1to8}, %zmm4, %zmm0
	vdivsd	(%rsi,%r11), %xmm9, %xmm2
	movq	24(%rsp), %r11
	vmovupd	%zmm7, (%r12,%r10,8)
	vbroadcastsd	%xmm2, %zmm2
	vmulpd	%zmm2, %zmm7, %zmm2
	vmovupd	%zmm2, (%r11,%r10,8)
	movq	896(%rsp), %r11
	vfnmadd231pd	(%r12,%rbx,8){1to8}, %zmm2, %zmm6
	vfnmadd231pd	(%r12,%r15,8){1to8}, %zmm2, %zmm5
	vfnmadd231pd	(%r12,%r14,8){1to8}, %zmm2, %zmm3
	vfnmadd231pd	(%r12,%rax,8){1to8}, %zmm2, %zmm1
	vfnmadd231pd	(%r12,%r13,8){1to8}, %zmm2, %zmm0
	movq	632(%rsp), %rbx
	vdivsd	(%rsi,%r11), %xmm9, %xmm2
	movq	32(%rsp), %r11
	vmovupd	%zmm6, (%rbx,%r10,8)
	vbroadcastsd	%xmm2, %zmm2
	vmulpd	%zmm2, %zmm6, %zmm2
	vmovupd	%zmm2, (%r11,%r10,8)
	movq	624(%rsp), %r11
	vfnmadd231pd	(%rbx,%r15,8){1to8}, %zmm2, %zmm5
	vfnmadd231pd	(%rbx,%r14,8){1to8}, %zmm2, %zmm3
	vfnmadd231pd	(%rbx,%rax,8){1to8}, %zmm2, %zmm1
	vfnmadd231pd	(%rbx,%r13,8){1to8}, %zmm2, %zmm0
	movq	616(%rsp), %rbx
	vdivsd	(%rsi,%r11), %xmm9, %xmm2
	movq	240(%rsp), %r11
	vmovupd	%zmm5, (%rbx,%r10,8)
	vbroadcastsd	%xmm2, %zmm2
	vmulpd	%zmm2, %zmm5, %zmm2
	vmovupd	%zmm2, (%r11,%r10,8)
	movq	608(%rsp), %r11
	vfnmadd231pd	(%rbx,%r14,8){1to8}, %zmm2, %zmm3
	vfnmadd231pd	(%rbx,%rax,8){1to8}, %zmm2, %zmm1
	vfnmadd231pd	(%rbx,%r13,8){1to8}, %zmm2, %zmm0
	movq	600(%rsp), %rbx
	vdivsd	(%rsi,%r11), %xmm9, %xmm2
	movq	224(%rsp), %r11
	vmovupd	%zmm3, (%rbx,%r10,8)
	vbroadcastsd	%xmm2, %zmm2
	vmulpd	%zmm2, %zmm3, %zmm2
	vmovupd	%zmm2, (%r11,%r10,8)
	movq	584(%rsp), %r11
	vfnmadd231pd	(%rbx,%rax,8){1to8}, %zmm2, %zmm1
	movq	592(%rsp), %rax
	vfnmadd231pd	(%rbx,%r13,8){1to8}, %zmm2, %zmm0
	vdivsd	(%rsi,%rax), %xmm9, %xmm2
	movq	216(%rsp), %rax
	vmovupd	%zmm1, (%r11,%r10,8)
	vbroadcastsd	%xmm2, %zmm2
	vmulpd	%zmm2, %zmm1, %zmm2
	vmovupd	%zmm2, (%rax,%r10,8)
	movq	576(%rsp), %rax
	vfnmadd231pd	(%r11,%r13,8){1to8}, %zmm2, %zmm0
	vdivsd	(%rsi,%rax), %xmm9, %xmm1
	movq	568(%rsp), %rax
	vmovupd	%zmm0, (%rax,%r10,8)
	movq	208(%rsp), %rax
	vbroadcastsd	%xmm1, %zmm1
	vmulpd	%zmm1, %zmm0, %zmm1
	vmovupd	%zmm1, (%rax,%r10,8)
	leaq	8(%r10), %r10
	jae	.LBB0_97
.LBB0_105:
	movq	264(%rsp), %rsi
	movq	256(%rsp), %r11
	movq	552(%rsp), %rax
	cmpq	$0, 16(%rsp)
	vmovupd	(%rsi,%r10,8), %zmm2
	movq	248(%rsp), %rsi
	vmovupd	(%r11,%r10,8), %zmm7
	movq	232(%rsp), %r11
	vmovupd	(%rax,%r10,8), %zmm8
	vmovupd	(%rsi,%r10,8), %zmm6
	movq	768(%rsp), %rsi
	vmovupd	(%r11,%r10,8), %zmm5
	movq	80(%rsp), %r11
	vmovupd	(%rsi,%r10,8), %zmm3
	movq	1088(%rsp), %rsi
	vmovupd	(%r11,%r10,8), %zmm1
	vmovupd	(%rsi,%r10,8), %zmm0
	je	.LBB0_104
	xorl	%esi, %esi
	.p2align	4
.LBB0_107:
	vmovupd	(%r9,%rsi), %zmm4
	vfnmadd231pd	(%rdx,%rsi){1to8}, %zmm4, %zmm8
	vfnmadd231pd	8(%rdx,%rsi){1to8}, %zmm4, %zmm2
	vfnmadd231pd	16(%rdx,%rsi){1to8}, %zmm4, %zmm7
	vfnmadd231pd	24(%rdx,%rsi){1to8}, %zmm4, %zmm6
	vfnmadd231pd	32(%rdx,%rsi){1to8}, %zmm4, %zmm5
	vfnmadd231pd	40(%rdx,%rsi){1to8}, %zmm4, %zmm3
	vfnmadd231pd	48(%rdx,%rsi){1to8}, %zmm4, %zmm1
	vfnmadd231pd	56(%rdx,%rsi){1to8}, %zmm4, %zmm0
	addq	$384, %rsi
	cmpq	%rsi, %rcx
	jne	.LBB0_107
	jmp	.LBB0_104
	.p2align	4
.LBB0_108:
	movq	296(%rsp), %rax
	xorl	%ecx, %ecx
	vmovapd	%zmm13, 896(%rsp)
	vmovapd	%zmm12, 960(%rsp)
	vmovapd	%zmm11, 1024(%rsp)
	jmp	.LBB0_110
	.p2align	4
.LBB0_109:
	addq	$192, %rax
	cmpq	$24, %rcx
	leaq	24(%rcx), %rcx
	jae	.LBB0_116
.LBB0_110:
	movq	504(%rsp), %rsi
	xorl	%edx, %edx
	xorl	%r8d, %r8d
	jmp	.LBB0_113
	.p2align	4
.LBB0_111:
	movq	88(%rsp), %rbx
	movq	112(%rsp), %rdx
.LBB0_112:
	movabsq	$.LCPI0_21, %r15
	movq	640(%rsp), %r13
	movq	232(%rsp), %r11
	movq	256(%rsp), %r9
	movq	136(%rsp), %r10
	movq	64(%rsp), %r14
	movq	120(%rsp), %r8
	addq	$64, %rsi
	addq	$3072, %rdx
	vmovsd	(%r15), %xmm28
	imulq	$392, %rdi, %r15
	vdivsd	(%rbx,%r15), %xmm28, %xmm1
	vmovupd	%zmm0, (%r12,%rcx,8)
	vmovupd	%zmm30, 64(%r12,%rcx,8)
	vmovupd	%zmm31, 128(%r12,%rcx,8)
	movq	80(%rsp), %r12
	movq	%rdi, 80(%rsp)
	movq	128(%rsp), %rdi
	leaq	(%r13,%r12), %r15
	addq	%rbx, %r12
	vbroadcastsd	%xmm1, %zmm1
	vmulpd	%zmm1, %zmm0, %zmm29
	vmulpd	%zmm1, %zmm30, %zmm30
	vmulpd	%zmm1, %zmm31, %zmm31
	vmovupd	%zmm29, (%r15,%rcx,8)
	vmovupd	%zmm30, 64(%r15,%rcx,8)
	vmovupd	%zmm31, 128(%r15,%rcx,8)
	movq	216(%rsp), %r15
	vbroadcastsd	(%r12,%r11,8), %zmm4
	vbroadcastsd	(%r12,%r9,8), %zmm5
	vbroadcastsd	(%r12,%r10,8), %zmm7
	vbroadcastsd	(%r12,%r14,8), %zmm9
	vbroadcastsd	(%r12,%r8,8), %zmm2
	vbroadcastsd	(%r12,%rdi,8), %zmm0
	vbroadcastsd	(%r12,%r15,8), %zmm1
	imulq	$392, %r15, %r15
	movq	768(%rsp), %r12
	vfnmadd231pd	%zmm29, %zmm5, %zmm23
	vfnmadd231pd	%zmm30, %zmm5, %zmm22
	vfnmadd231pd	%zmm5, %zmm31, %zmm24
	vfnmadd231pd	%zmm29, %zmm4, %zmm27
	vfnmadd231pd	%zmm30, %zmm4, %zmm26
	vfnmadd231pd	%zmm4, %zmm31, %zmm25
	vmovaps	%zmm0, 1088(%rsp)
	vfnmadd231pd	%zmm29, %zmm7, %zmm21
	vfnmadd231pd	%zmm30, %zmm7, %zmm20
	vfnmadd231pd	%zmm7, %zmm31, %zmm19
	vfnmadd231pd	%zmm29, %zmm9, %zmm18
	vfnmadd231pd	%zmm30, %zmm9, %zmm17
	vfnmadd231pd	%zmm9, %zmm31, %zmm16
	vfnmadd231pd	%zmm29, %zmm2, %zmm14
	vfnmadd231pd	%zmm30, %zmm2, %zmm13
	vfnmadd231pd	%zmm2, %zmm31, %zmm15
	vfnmadd231pd	%zmm29, %zmm1, %zmm3
	vfnmadd231pd	%zmm30, %zmm1, %zmm6
	vfnmadd231pd	%zmm1, %zmm31, %zmm8
	vdivsd	(%rbx,%r15), %xmm28, %xmm1
	movq	208(%rsp), %r15
	vmovupd	%zmm3, (%r15,%rcx,8)
	vmovupd	%zmm6, 64(%r15,%rcx,8)
	vmovupd	%zmm8, 128(%r15,%rcx,8)
	leaq	(%r13,%r12), %r15
	addq	%rbx, %r12
	vbroadcastsd	%xmm1, %zmm1
	vmulpd	%zmm1, %zmm3, %zmm3
	vmulpd	%zmm1, %zmm6, %zmm6
	vmulpd	%zmm1, %zmm8, %zmm8
	vmovupd	%zmm3, (%r15,%rcx,8)
	vmovupd	%zmm6, 64(%r15,%rcx,8)
	vmovupd	%zmm8, 128(%r15,%rcx,8)
	movq	240(%rsp), %r15
	vbroadcastsd	(%r12,%r11,8), %zmm1
	imulq	$392, %r11, %r11
	vbroadcastsd	(%r12,%r9,8), %zmm0
	vbroadcastsd	(%r12,%r10,8), %zmm7
	vbroadcastsd	(%r12,%r14,8), %zmm4
	vbroadcastsd	(%r12,%r8,8), %zmm9
	vdivsd	(%rbx,%r11), %xmm28, %xmm5
	movq	224(%rsp), %r11
	vfnmadd231pd	%zmm3, %zmm1, %zmm27
	vfnmadd231pd	%zmm6, %zmm1, %zmm26
	vfnmadd231pd	%zmm1, %zmm8, %zmm25
	vbroadcastsd	(%r12,%rdi,8), %zmm1
	vfnmadd231pd	%zmm3, %zmm0, %zmm23
	vfnmadd231pd	%zmm6, %zmm0, %zmm22
	vfnmadd231pd	%zmm0, %zmm8, %zmm24
	vfnmadd231pd	%zmm3, %zmm7, %zmm21
	vfnmadd231pd	%zmm6, %zmm7, %zmm20
	vfnmadd231pd	%zmm7, %zmm8, %zmm19
	vfnmadd231pd	%zmm3, %zmm4, %zmm18
	vfnmadd231pd	%zmm6, %zmm4, %zmm17
	vfnmadd231pd	%zmm4, %zmm8, %zmm16
	vfnmadd231pd	%zmm3, %zmm9, %zmm14
	vfnmadd231pd	%zmm6, %zmm9, %zmm13
	vfnmadd231pd	%zmm9, %zmm8, %zmm15
	vmovupd	%zmm27, (%r11,%rcx,8)
	vmovupd	%zmm26, 64(%r11,%rcx,8)
	vmovupd	%zmm25, 128(%r11,%rcx,8)
	leaq	(%r13,%r15), %r11
	addq	%rbx, %r15
	vmovaps	%zmm1, 768(%rsp)
	vbroadcastsd	%xmm5, %zmm5
	vmulpd	%zmm5, %zmm27, %zmm27
	vmulpd	%zmm5, %zmm26, %zmm26
	vmulpd	%zmm5, %zmm25, %zmm5
	vmovupd	%zmm27, (%r11,%rcx,8)
	vmovupd	%zmm26, 64(%r11,%rcx,8)
	vmovupd	%zmm5, 128(%r11,%rcx,8)
	imulq	$392, %r9, %r11
	vbroadcastsd	(%r15,%r9,8), %zmm0
	movq	248(%rsp), %r9
	vbroadcastsd	(%r15,%r14,8), %zmm1
	vbroadcastsd	(%r15,%r8,8), %zmm4
	vbroadcastsd	(%r15,%rdi,8), %zmm25
	vdivsd	(%rbx,%r11), %xmm28, %xmm2
	movq	264(%rsp), %r11
	vfnmadd231pd	%zmm27, %zmm0, %zmm23
	vfnmadd231pd	%zmm26, %zmm0, %zmm22
	vfnmadd231pd	%zmm0, %zmm5, %zmm24
	vbroadcastsd	(%r15,%r10,8), %zmm0
	vfnmadd231pd	%zmm27, %zmm1, %zmm18
	vfnmadd231pd	%zmm26, %zmm1, %zmm17
	vfnmadd231pd	%zmm1, %zmm5, %zmm16
	vfnmadd231pd	%zmm27, %zmm4, %zmm14
	vfnmadd231pd	%zmm26, %zmm4, %zmm13
	vfnmadd231pd	%zmm4, %zmm5, %zmm15
	vmovupd	%zmm23, (%r9,%rcx,8)
	vmovupd	%zmm22, 64(%r9,%rcx,8)
	vmovupd	%zmm24, 128(%r9,%rcx,8)
	leaq	(%r13,%r11), %r9
	addq	%rbx, %r11
	vfnmadd231pd	%zmm27, %zmm0, %zmm21
	vfnmadd231pd	%zmm26, %zmm0, %zmm20
	vfnmadd231pd	%zmm0, %zmm5, %zmm19
	vbroadcastsd	%xmm2, %zmm2
	vmulpd	%zmm2, %zmm23, %zmm23
	vmulpd	%zmm2, %zmm22, %zmm22
	vmulpd	%zmm2, %zmm24, %zmm7
	vmovupd	%zmm23, (%r9,%rcx,8)
	vmovupd	%zmm22, 64(%r9,%rcx,8)
	vmovupd	%zmm7, 128(%r9,%rcx,8)
	imulq	$392, %r10, %r9
	vbroadcastsd	(%r11,%r10,8), %zmm0
	vbroadcastsd	(%r11,%r8,8), %zmm9
	vbroadcastsd	(%r11,%rdi,8), %zmm24
	movq	32(%rsp), %r10
	vdivsd	(%rbx,%r9), %xmm28, %xmm1
	movq	272(%rsp), %r9
	vfnmadd231pd	%zmm23, %zmm0, %zmm21
	vfnmadd231pd	%zmm22, %zmm0, %zmm20
	vfnmadd231pd	%zmm0, %zmm7, %zmm19
	vbroadcastsd	(%r11,%r14,8), %zmm0
	movq	144(%rsp), %r11
	vfnmadd231pd	%zmm23, %zmm9, %zmm14
	vfnmadd231pd	%zmm22, %zmm9, %zmm13
	vfnmadd231pd	%zmm9, %zmm7, %zmm15
	vmovupd	%zmm21, (%r9,%rcx,8)
	vmovupd	%zmm20, 64(%r9,%rcx,8)
	vmovupd	%zmm19, 128(%r9,%rcx,8)
	leaq	(%r13,%r11), %r9
	addq	%rbx, %r11
	vfnmadd231pd	%zmm23, %zmm0, %zmm18
	vfnmadd231pd	%zmm22, %zmm0, %zmm17
	vfnmadd231pd	%zmm0, %zmm7, %zmm16
	vbroadcastsd	%xmm1, %zmm1
	vmulpd	%zmm1, %zmm21, %zmm21
	vmulpd	%zmm1, %zmm20, %zmm20
	vmulpd	%zmm1, %zmm19, %zmm2
	vmovupd	%zmm21, (%r9,%rcx,8)
	vmovupd	%zmm20, 64(%r9,%rcx,8)
	vmovupd	%zmm2, 128(%r9,%rcx,8)
	imulq	$392, %r14, %r9
	vbroadcastsd	(%r11,%r14,8), %zmm1
	vbroadcastsd	(%r11,%r8,8), %zmm0
	vbroadcastsd	(%r11,%rdi,8), %zmm4
	movq	160(%rsp), %r11
	vfnmadd231pd	%zmm21, %zmm1, %zmm18
	vfnmadd231pd	%zmm20, %zmm1, %zmm17
	vfnmadd231pd	%zmm1, %zmm2, %zmm16
	vdivsd	(%rbx,%r9), %xmm28, %xmm1
	movq	152(%rsp), %r9
	vfnmadd231pd	%zmm21, %zmm0, %zmm14
	vfnmadd231pd	%zmm20, %zmm0, %zmm13
	vfnmadd231pd	%zmm0, %zmm2, %zmm15
	vmovupd	%zmm18, (%r9,%rcx,8)
	vmovupd	%zmm17, 64(%r9,%rcx,8)
	vmovupd	%zmm16, 128(%r9,%rcx,8)
	leaq	(%r13,%r11), %r9
	addq	%rbx, %r11
	vbroadcastsd	%xmm1, %zmm1
	vmulpd	%zmm1, %zmm18, %zmm18
	vmulpd	%zmm1, %zmm16, %zmm19
	vmulpd	%zmm1, %zmm17, %zmm17
	vmovapd	1088(%rsp), %zmm16
	vmovupd	%zmm18, (%r9,%rcx,8)
	vmovupd	%zmm17, 64(%r9,%rcx,8)
	vmovupd	%zmm19, 128(%r9,%rcx,8)
	imulq	$392, %r8, %r9
	vbroadcastsd	(%r11,%r8,8), %zmm1
	vbroadcastsd	(%r11,%rdi,8), %zmm9
	imulq	$392, %rdi, %r8
	vdivsd	(%rbx,%r9), %xmm28, %xmm0
	movq	168(%rsp), %r9
	vfnmadd231pd	%zmm29, %zmm16, %zmm10
	vfnmadd231pd	%zmm30, %zmm16, %zmm11
	vfnmadd231pd	%zmm31, %zmm16, %zmm12
	vmovapd	768(%rsp), %zmm16
	vfnmadd231pd	%zmm18, %zmm1, %zmm14
	vfnmadd231pd	%zmm17, %zmm1, %zmm13
	vfnmadd231pd	%zmm1, %zmm19, %zmm15
	vfnmadd231pd	%zmm3, %zmm16, %zmm10
	vfnmadd231pd	%zmm6, %zmm16, %zmm11
	vfnmadd231pd	%zmm8, %zmm16, %zmm12
	vmovupd	%zmm14, (%r9,%rcx,8)
	vmovupd	%zmm13, 64(%r9,%rcx,8)
	vmovupd	%zmm15, 128(%r9,%rcx,8)
	leaq	(%r13,%r10), %r9
	addq	%rbx, %r10
	vfnmadd231pd	%zmm27, %zmm25, %zmm10
	vfnmadd231pd	%zmm26, %zmm25, %zmm11
	vfnmadd231pd	%zmm5, %zmm25, %zmm12
	vfnmadd231pd	%zmm23, %zmm24, %zmm10
	vfnmadd231pd	%zmm22, %zmm24, %zmm11
	vfnmadd231pd	%zmm7, %zmm24, %zmm12
	vbroadcastsd	%xmm0, %zmm0
	vmulpd	%zmm0, %zmm14, %zmm1
	vmulpd	%zmm0, %zmm13, %zmm13
	vmulpd	%zmm0, %zmm15, %zmm0
	vfnmadd231pd	%zmm21, %zmm4, %zmm10
	vfnmadd231pd	%zmm20, %zmm4, %zmm11
	vfnmadd231pd	%zmm2, %zmm4, %zmm12
	vmovupd	%zmm1, (%r9,%rcx,8)
	vmovupd	%zmm13, 64(%r9,%rcx,8)
	vmovupd	%zmm0, 128(%r9,%rcx,8)
	vdivsd	(%rbx,%r8), %xmm28, %xmm15
	vbroadcastsd	(%r10,%rdi,8), %zmm14
	vfnmadd231pd	%zmm18, %zmm9, %zmm10
	vfnmadd231pd	%zmm17, %zmm9, %zmm11
	vfnmadd231pd	%zmm19, %zmm9, %zmm12
	movq	24(%rsp), %r8
	movq	80(%rsp), %rdi
	vfnmadd231pd	%zmm1, %zmm14, %zmm10
	vfnmadd231pd	%zmm0, %zmm14, %zmm12
	vfnmadd231pd	%zmm13, %zmm14, %zmm11
	vmovupd	%zmm10, (%r8,%rcx,8)
	vmovupd	%zmm11, 64(%r8,%rcx,8)
	vmovupd	%zmm12, 128(%r8,%rcx,8)
	movq	16(%rsp), %r8
	addq	%r13, %r8
	vbroadcastsd	%xmm15, %zmm0
	vmulpd	%zmm0, %zmm10, %zmm1
	vmulpd	%zmm0, %zmm11, %zmm2
	vmulpd	%zmm0, %zmm12, %zmm0
	vmovupd	%zmm1, (%r8,%rcx,8)
	vmovupd	%zmm2, 64(%r8,%rcx,8)
	vmovupd	%zmm0, 128(%r8,%rcx,8)
	leaq	8(%rdi), %r8
	cmpq	$40, %rdi
	jae	.LBB0_109
.LBB0_113:
	movq	280(%rsp), %rbx
	movq	%r8, %r14
	orq	$3, %r14
	movq	%r8, %r9
	shlq	$7, %r9
	movq	%r8, %r15
	movq	%rdx, 112(%rsp)
	movq	%r8, %rdx
	orq	$1, %rdx
	orq	$4, %r15
	movq	%r8, %r13
	orq	$5, %r13
	movq	%r8, %r10
	orq	$6, %r10
	movq	%r8, %r11
	movq	%r8, %rdi
	orq	$2, %r11
	orq	$7, %rdi
	movq	%r14, 256(%rsp)
	shlq	$7, %r14
	leaq	(%r9,%r9,2), %r9
	movq	%rdx, 216(%rsp)
	movq	%r15, 136(%rsp)
	shlq	$7, %rdx
	shlq	$7, %r15
	movq	%r11, 232(%rsp)
	shlq	$7, %r11
	movq	%r13, 64(%rsp)
	movq	%r10, 120(%rsp)
	movq	%rdi, 128(%rsp)
	leaq	(%r14,%r14,2), %r14
	movq	%r9, 80(%rsp)
	movq	%r14, 264(%rsp)
	leaq	(%rbx,%r9), %r12
	leaq	(%rdx,%rdx,2), %r9
	leaq	(%rbx,%r14), %rdx
	leaq	(%r15,%r15,2), %r14
	movq	%r13, %r15
	shlq	$7, %r15
	vmovupd	(%r12,%rcx,8), %zmm0
	vmovupd	64(%r12,%rcx,8), %zmm30
	vmovupd	128(%r12,%rcx,8), %zmm31
	vmovupd	(%rdx,%rcx,8), %zmm23
	vmovupd	64(%rdx,%rcx,8), %zmm22
	vmovupd	128(%rdx,%rcx,8), %zmm24
	movq	%rdx, 248(%rsp)
	movq	%r14, 144(%rsp)
	addq	%rbx, %r14
	movq	%r9, 768(%rsp)
	addq	%rbx, %r9
	vmovupd	(%r14,%rcx,8), %zmm21
	vmovupd	64(%r14,%rcx,8), %zmm20
	movq	%r14, 272(%rsp)
	vmovupd	128(%r14,%rcx,8), %zmm19
	leaq	(%r15,%r15,2), %r14
	movq	%r10, %r15
	shlq	$7, %r15
	vmovupd	(%r9,%rcx,8), %zmm3
	vmovupd	64(%r9,%rcx,8), %zmm6
	movq	%r9, 208(%rsp)
	vmovupd	128(%r9,%rcx,8), %zmm8
	leaq	(%r11,%r11,2), %r9
	leaq	(%r15,%r15,2), %r15
	movq	%r14, 160(%rsp)
	addq	%rbx, %r14
	movq	%r9, 240(%rsp)
	addq	%rbx, %r9
	vmovupd	(%r14,%rcx,8), %zmm18
	vmovupd	64(%r14,%rcx,8), %zmm17
	movq	%r14, 152(%rsp)
	vmovupd	128(%r14,%rcx,8), %zmm16
	leaq	(%rbx,%r15), %r14
	movq	%r15, 32(%rsp)
	movq	%rdi, %r15
	shlq	$7, %r15
	vmovupd	(%r9,%rcx,8), %zmm27
	vmovupd	64(%r9,%rcx,8), %zmm26
	vmovupd	128(%r9,%rcx,8), %zmm25
	movq	%r9, 224(%rsp)
	movq	%r8, %rdi
	leaq	(%r15,%r15,2), %r15
	vmovupd	(%r14,%rcx,8), %zmm14
	vmovupd	64(%r14,%rcx,8), %zmm13
	vmovupd	128(%r14,%rcx,8), %zmm15
	movq	%r14, 168(%rsp)
	addq	%r15, %rbx
	movq	%r15, 16(%rsp)
	vmovupd	(%rbx,%rcx,8), %zmm10
	vmovupd	64(%rbx,%rcx,8), %zmm11
	vmovupd	128(%rbx,%rcx,8), %zmm12
	movq	%rbx, 24(%rsp)
	testq	%r8, %r8
	je	.LBB0_111
	movq	88(%rsp), %rbx
	movq	112(%rsp), %rdx
	xorl	%r15d, %r15d
	.p2align	4
.LBB0_115:
	vbroadcastsd	-48(%rsi,%r15), %zmm7
	vmovupd	-128(%rax,%r15), %zmm1
	vmovupd	-64(%rax,%r15), %zmm2
	vmovupd	(%rax,%r15), %zmm5
	vbroadcastsd	-40(%rsi,%r15), %zmm9
	vbroadcastsd	-56(%rsi,%r15), %zmm4
	vbroadcastsd	-24(%rsi,%r15), %zmm28
	vfnmadd231pd	%zmm1, %zmm7, %zmm3
	vfnmadd231pd	%zmm2, %zmm7, %zmm6
	vfnmadd231pd	%zmm7, %zmm5, %zmm8
	vbroadcastsd	-32(%rsi,%r15), %zmm7
	vfnmadd231pd	%zmm1, %zmm9, %zmm27
	vfnmadd231pd	%zmm2, %zmm9, %zmm26
	vfnmadd231pd	%zmm9, %zmm5, %zmm25
	vbroadcastsd	-8(%rsi,%r15), %zmm9
	vfnmadd231pd	%zmm1, %zmm4, %zmm0
	vfnmadd231pd	%zmm2, %zmm4, %zmm30
	vfnmadd231pd	%zmm4, %zmm5, %zmm31
	vfnmadd231pd	%zmm1, %zmm28, %zmm21
	vfnmadd231pd	%zmm2, %zmm28, %zmm20
	vfnmadd231pd	%zmm28, %zmm5, %zmm19
	vfnmadd231pd	%zmm1, %zmm7, %zmm23
	vfnmadd231pd	%zmm2, %zmm7, %zmm22
	vfnmadd231pd	%zmm7, %zmm5, %zmm24
	vbroadcastsd	-16(%rsi,%r15), %zmm7
	vfnmadd231pd	%zmm1, %zmm9, %zmm14
	vfnmadd231pd	%zmm2, %zmm9, %zmm13
	vfnmadd231pd	%zmm9, %zmm5, %zmm15
	vfnmadd231pd	%zmm1, %zmm7, %zmm18
	vfnmadd231pd	%zmm2, %zmm7, %zmm17
	vfnmadd231pd	%zmm7, %zmm5, %zmm16
	vbroadcastsd	(%rsi,%r15), %zmm7
	addq	$384, %r15
	vfnmadd231pd	%zmm1, %zmm7, %zmm10
	vfnmadd231pd	%zmm2, %zmm7, %zmm11
	vfnmadd231pd	%zmm5, %zmm7, %zmm12
	cmpq	%r15, %rdx
	jne	.LBB0_115
	jmp	.LBB0_112
	.p2align	4
.LBB0_116:
	movq	72(%rsp), %rdx
	vxorpd	%xmm0, %xmm0, %xmm0
	vmovapd	%zmm0, 2048(%rsp)
	vmovapd	%zmm0, 1984(%rsp)
	vmovapd	%zmm0, 1920(%rsp)
	vmovapd	%zmm0, 1856(%rsp)
	vmovapd	%zmm0, 1792(%rsp)
	vmovapd	%zmm0, 1728(%rsp)
	vmovapd	%zmm0, 1664(%rsp)
	vmovapd	960(%rsp), %zmm9
	vmovapd	1024(%rsp), %zmm8
	movb	$32, %al
	vmovapd	896(%rsp), %zmm16
	leaq	1664(%rsp), %rcx
	kmovd	%eax, %k1
	movb	$64, %al
	kmovd	%eax, %k2
	movb	$-128, %al
	kmovd	%eax, %k3
	movl	$39712, %eax
	vbroadcastsd	242688(%rdx), %zmm3
	vmovupd	280512(%rdx), %zmm2
	vmovupd	280576(%rdx), %zmm1
	vmovupd	280640(%rdx), %zmm0
	vmovupd	280704(%rdx), %zmm15
	vmovupd	280768(%rdx), %zmm13
	vmovupd	280832(%rdx), %zmm12
	vmovupd	281664(%rdx), %zmm6
	vmovupd	282048(%rdx), %zmm7
	vfnmadd213pd	242688(%rdx), %zmm3, %zmm2
	vfnmadd213pd	242752(%rdx), %zmm3, %zmm1
	vfnmadd213pd	242816(%rdx), %zmm3, %zmm0
	vfnmadd213pd	242880(%rdx), %zmm3, %zmm15
	vfnmadd213pd	242944(%rdx), %zmm3, %zmm13
	vfnmadd213pd	243008(%rdx), %zmm3, %zmm12
	vshufpd	$1, %xmm2, %xmm2, %xmm4
	vmovapd	%xmm2, %xmm3
	vblendpd	$1, 242688(%rdx), %xmm3, %xmm3
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd231pd	280896(%rdx), %zmm4, %zmm2
	vfnmadd231pd	280960(%rdx), %zmm4, %zmm1
	vfnmadd231pd	281024(%rdx), %zmm4, %zmm0
	vfnmadd231pd	281088(%rdx), %zmm4, %zmm15
	vfnmadd231pd	281152(%rdx), %zmm4, %zmm13
	vfnmadd231pd	281216(%rdx), %zmm4, %zmm12
	vextractf128	$1, %ymm2, %xmm5
	vmovapd	%ymm2, %ymm4
	vblendpd	$3, %ymm3, %ymm4, %ymm3
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd231pd	281280(%rdx), %zmm5, %zmm2
	vfnmadd231pd	281344(%rdx), %zmm5, %zmm1
	vfnmadd231pd	281408(%rdx), %zmm5, %zmm0
	vfnmadd231pd	281472(%rdx), %zmm5, %zmm15
	vfnmadd231pd	281536(%rdx), %zmm5, %zmm13
	vfnmadd231pd	281600(%rdx), %zmm5, %zmm12
	vpermpd	%zmm2, %zmm9, %zmm5
	vfnmadd231pd	281728(%rdx), %zmm5, %zmm1
	vfnmadd231pd	281792(%rdx), %zmm5, %zmm0
	vfnmadd231pd	281856(%rdx), %zmm5, %zmm15
	vfnmadd231pd	281920(%rdx), %zmm5, %zmm13
	vfnmadd231pd	281984(%rdx), %zmm5, %zmm12
	vfnmadd213pd	%zmm2, %zmm5, %zmm6
	vblendpd	$8, %ymm2, %ymm3, %ymm2
	vextractf32x4	$2, %zmm6, %xmm5
	vinsertf64x4	$0, %ymm2, %zmm6, %zmm10
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd231pd	282112(%rdx), %zmm5, %zmm1
	vfnmadd231pd	282176(%rdx), %zmm5, %zmm0
	vfnmadd231pd	282240(%rdx), %zmm5, %zmm15
	vfnmadd231pd	282304(%rdx), %zmm5, %zmm13
	vfnmadd231pd	282368(%rdx), %zmm5, %zmm12
	vfnmadd213pd	%zmm6, %zmm5, %zmm7
	vmovupd	284800(%rdx), %zmm6
	vpermpd	%zmm7, %zmm8, %zmm2
	vmovapd	%zmm7, %zmm10 {%k1}
	vfnmadd231pd	282432(%rdx), %zmm2, %zmm7
	vfnmadd231pd	282496(%rdx), %zmm2, %zmm1
	vfnmadd231pd	282560(%rdx), %zmm2, %zmm0
	vfnmadd231pd	282624(%rdx), %zmm2, %zmm15
	vfnmadd231pd	282688(%rdx), %zmm2, %zmm13
	vfnmadd231pd	282752(%rdx), %zmm2, %zmm12
	vextractf32x4	$3, %zmm7, %xmm2
	vmovapd	%zmm7, %zmm10 {%k2}
	vbroadcastsd	%xmm2, %zmm2
	vfnmadd231pd	282816(%rdx), %zmm2, %zmm7
	vfnmadd231pd	282880(%rdx), %zmm2, %zmm1
	vfnmadd231pd	282944(%rdx), %zmm2, %zmm0
	vfnmadd231pd	283008(%rdx), %zmm2, %zmm15
	vfnmadd231pd	283072(%rdx), %zmm2, %zmm13
	vfnmadd231pd	283136(%rdx), %zmm2, %zmm12
	vpermpd	%zmm7, %zmm16, %zmm2
	vfnmadd231pd	283264(%rdx), %zmm2, %zmm1
	vfnmadd231pd	283328(%rdx), %zmm2, %zmm0
	vfnmadd231pd	283392(%rdx), %zmm2, %zmm15
	vfnmadd231pd	283456(%rdx), %zmm2, %zmm13
	vfnmadd231pd	283520(%rdx), %zmm2, %zmm12
	vmovapd	%zmm7, %zmm10 {%k3}
	vmovupd	285184(%rdx), %zmm7
	vbroadcastsd	%xmm1, %zmm3
	vmovapd	%xmm1, %xmm2
	vfnmadd231pd	283648(%rdx), %zmm3, %zmm1
	vfnmadd231pd	283712(%rdx), %zmm3, %zmm0
	vfnmadd231pd	283776(%rdx), %zmm3, %zmm15
	vfnmadd231pd	283840(%rdx), %zmm3, %zmm13
	vfnmadd231pd	283904(%rdx), %zmm3, %zmm12
	vshufpd	$1, %xmm1, %xmm1, %xmm4
	vmovapd	%xmm1, %xmm3
	vmovsd	%xmm2, %xmm3, %xmm2
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd231pd	284032(%rdx), %zmm4, %zmm1
	vfnmadd231pd	284096(%rdx), %zmm4, %zmm0
	vfnmadd231pd	284160(%rdx), %zmm4, %zmm15
	vfnmadd231pd	284224(%rdx), %zmm4, %zmm13
	vfnmadd231pd	284288(%rdx), %zmm4, %zmm12
	vextractf128	$1, %ymm1, %xmm5
	vmovapd	%ymm1, %ymm4
	vblendpd	$3, %ymm2, %ymm4, %ymm2
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd231pd	284416(%rdx), %zmm5, %zmm1
	vfnmadd231pd	284480(%rdx), %zmm5, %zmm0
	vfnmadd231pd	284544(%rdx), %zmm5, %zmm15
	vfnmadd231pd	284608(%rdx), %zmm5, %zmm13
	vfnmadd231pd	284672(%rdx), %zmm5, %zmm12
	vpermpd	%zmm1, %zmm9, %zmm5
	vfnmadd231pd	284864(%rdx), %zmm5, %zmm0
	vfnmadd231pd	284928(%rdx), %zmm5, %zmm15
	vfnmadd231pd	284992(%rdx), %zmm5, %zmm13
	vfnmadd231pd	285056(%rdx), %zmm5, %zmm12
	vfnmadd213pd	%zmm1, %zmm5, %zmm6
	vblendpd	$8, %ymm1, %ymm2, %ymm1
	vextractf32x4	$2, %zmm6, %xmm5
	vinsertf64x4	$0, %ymm1, %zmm6, %zmm11
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd231pd	285248(%rdx), %zmm5, %zmm0
	vfnmadd231pd	285312(%rdx), %zmm5, %zmm15
	vfnmadd231pd	285376(%rdx), %zmm5, %zmm13
	vfnmadd231pd	285440(%rdx), %zmm5, %zmm12
	vfnmadd213pd	%zmm6, %zmm5, %zmm7
	vmovupd	287936(%rdx), %zmm5
	vmovupd	288320(%rdx), %zmm6
	vpermpd	%zmm7, %zmm8, %zmm1
	vmovapd	%zmm7, %zmm11 {%k1}
	vfnmadd231pd	285568(%rdx), %zmm1, %zmm7
	vfnmadd231pd	285632(%rdx), %zmm1, %zmm0
	vfnmadd231pd	285696(%rdx), %zmm1, %zmm15
	vfnmadd231pd	285760(%rdx), %zmm1, %zmm13
	vfnmadd231pd	285824(%rdx), %zmm1, %zmm12
	vextractf32x4	$3, %zmm7, %xmm1
	vmovapd	%zmm7, %zmm11 {%k2}
	vbroadcastsd	%xmm1, %zmm1
	vfnmadd231pd	285952(%rdx), %zmm1, %zmm7
	vfnmadd231pd	286016(%rdx), %zmm1, %zmm0
	vfnmadd231pd	286080(%rdx), %zmm1, %zmm15
	vfnmadd231pd	286144(%rdx), %zmm1, %zmm13
	vfnmadd231pd	286208(%rdx), %zmm1, %zmm12
	vpermpd	%zmm7, %zmm16, %zmm1
	vfnmadd231pd	286400(%rdx), %zmm1, %zmm0
	vfnmadd231pd	286464(%rdx), %zmm1, %zmm15
	vfnmadd231pd	286528(%rdx), %zmm1, %zmm13
	vfnmadd231pd	286592(%rdx), %zmm1, %zmm12
	vmovapd	%zmm7, %zmm11 {%k3}
	vbroadcastsd	%xmm0, %zmm2
	vmovapd	%xmm0, %xmm1
	vfnmadd231pd	286784(%rdx), %zmm2, %zmm0
	vfnmadd231pd	286848(%rdx), %zmm2, %zmm15
	vfnmadd231pd	286912(%rdx), %zmm2, %zmm13
	vfnmadd231pd	286976(%rdx), %zmm2, %zmm12
	vshufpd	$1, %xmm0, %xmm0, %xmm3
	vmovapd	%xmm0, %xmm2
	vmovsd	%xmm1, %xmm2, %xmm1
	vbroadcastsd	%xmm3, %zmm3
	vfnmadd231pd	287168(%rdx), %zmm3, %zmm0
	vfnmadd231pd	287232(%rdx), %zmm3, %zmm15
	vfnmadd231pd	287296(%rdx), %zmm3, %zmm13
	vfnmadd231pd	287360(%rdx), %zmm3, %zmm12
	vextractf128	$1, %ymm0, %xmm4
	vmovapd	%ymm0, %ymm3
	vblendpd	$3, %ymm1, %ymm3, %ymm1
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd231pd	287552(%rdx), %zmm4, %zmm0
	vfnmadd231pd	287616(%rdx), %zmm4, %zmm15
	vfnmadd231pd	287680(%rdx), %zmm4, %zmm13
	vfnmadd231pd	287744(%rdx), %zmm4, %zmm12
	vpermpd	%zmm0, %zmm9, %zmm4
	vfnmadd231pd	288000(%rdx), %zmm4, %zmm15
	vfnmadd231pd	288064(%rdx), %zmm4, %zmm13
	vfnmadd231pd	288128(%rdx), %zmm4, %zmm12
	vfnmadd213pd	%zmm0, %zmm4, %zmm5
	vblendpd	$8, %ymm0, %ymm1, %ymm0
	vextractf32x4	$2, %zmm5, %xmm4
	vinsertf64x4	$0, %ymm0, %zmm5, %zmm14
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd231pd	288384(%rdx), %zmm4, %zmm15
	vfnmadd231pd	288448(%rdx), %zmm4, %zmm13
	vfnmadd231pd	288512(%rdx), %zmm4, %zmm12
	vfnmadd213pd	%zmm5, %zmm4, %zmm6
	vmovupd	291072(%rdx), %zmm4
	vmovupd	291456(%rdx), %zmm5
	vpermpd	%zmm6, %zmm8, %zmm0
	vmovapd	%zmm6, %zmm14 {%k1}
	vfnmadd231pd	288704(%rdx), %zmm0, %zmm6
	vfnmadd231pd	288768(%rdx), %zmm0, %zmm15
	vfnmadd231pd	288832(%rdx), %zmm0, %zmm13
	vfnmadd231pd	288896(%rdx), %zmm0, %zmm12
	vextractf32x4	$3, %zmm6, %xmm0
	vmovapd	%zmm6, %zmm14 {%k2}
	vbroadcastsd	%xmm0, %zmm0
	vfnmadd231pd	289088(%rdx), %zmm0, %zmm6
	vfnmadd231pd	289152(%rdx), %zmm0, %zmm15
	vfnmadd231pd	289216(%rdx), %zmm0, %zmm13
	vfnmadd231pd	289280(%rdx), %zmm0, %zmm12
	vpermpd	%zmm6, %zmm16, %zmm0
	vfnmadd231pd	289536(%rdx), %zmm0, %zmm15
	vfnmadd231pd	289600(%rdx), %zmm0, %zmm13
	vfnmadd231pd	289664(%rdx), %zmm0, %zmm12
	vmovapd	%zmm6, %zmm14 {%k3}
	vmovupd	294592(%rdx), %zmm6
	vbroadcastsd	%xmm15, %zmm1
	vmovapd	%xmm15, %xmm0
	vfnmadd231pd	289920(%rdx), %zmm1, %zmm15
	vfnmadd231pd	289984(%rdx), %zmm1, %zmm13
	vfnmadd231pd	290048(%rdx), %zmm1, %zmm12
	vshufpd	$1, %xmm15, %xmm15, %xmm2
	vmovapd	%xmm15, %xmm1
	vmovsd	%xmm0, %xmm1, %xmm0
	vbroadcastsd	%xmm2, %zmm2
	vfnmadd231pd	290304(%rdx), %zmm2, %zmm15
	vfnmadd231pd	290368(%rdx), %zmm2, %zmm13
	vfnmadd231pd	290432(%rdx), %zmm2, %zmm12
	vextractf128	$1, %ymm15, %xmm3
	vmovapd	%ymm15, %ymm2
	vblendpd	$3, %ymm0, %ymm2, %ymm0
	vbroadcastsd	%xmm3, %zmm3
	vfnmadd231pd	290688(%rdx), %zmm3, %zmm15
	vfnmadd231pd	290752(%rdx), %zmm3, %zmm13
	vfnmadd231pd	290816(%rdx), %zmm3, %zmm12
	vpermpd	%zmm15, %zmm9, %zmm3
	vfnmadd231pd	291136(%rdx), %zmm3, %zmm13
	vfnmadd231pd	291200(%rdx), %zmm3, %zmm12
	vblendpd	$8, %ymm15, %ymm0, %ymm0
	vfnmadd213pd	%zmm15, %zmm3, %zmm4
	vextractf32x4	$2, %zmm4, %xmm3
	vinsertf64x4	$0, %ymm0, %zmm4, %zmm0
	vbroadcastsd	%xmm3, %zmm3
	vfnmadd231pd	291520(%rdx), %zmm3, %zmm13
	vfnmadd231pd	291584(%rdx), %zmm3, %zmm12
	vfnmadd213pd	%zmm4, %zmm3, %zmm5
	vpermpd	%zmm5, %zmm8, %zmm1
	vmovapd	%zmm5, %zmm0 {%k1}
	vfnmadd231pd	291840(%rdx), %zmm1, %zmm5
	vfnmadd231pd	291904(%rdx), %zmm1, %zmm13
	vfnmadd231pd	291968(%rdx), %zmm1, %zmm12
	vextractf32x4	$3, %zmm5, %xmm1
	vmovapd	%zmm5, %zmm0 {%k2}
	vbroadcastsd	%xmm1, %zmm1
	vfnmadd231pd	292224(%rdx), %zmm1, %zmm5
	vfnmadd231pd	292288(%rdx), %zmm1, %zmm13
	vfnmadd231pd	292352(%rdx), %zmm1, %zmm12
	vpermpd	%zmm5, %zmm16, %zmm1
	vfnmadd231pd	292672(%rdx), %zmm1, %zmm13
	vfnmadd231pd	292736(%rdx), %zmm1, %zmm12
	vmovapd	%zmm5, %zmm0 {%k3}
	vmovupd	294208(%rdx), %zmm5
	vbroadcastsd	%xmm13, %zmm2
	vmovapd	%xmm13, %xmm1
	vfnmadd231pd	293056(%rdx), %zmm2, %zmm13
	vfnmadd231pd	293120(%rdx), %zmm2, %zmm12
	vshufpd	$1, %xmm13, %xmm13, %xmm3
	vmovapd	%xmm13, %xmm2
	vmovsd	%xmm1, %xmm2, %xmm1
	vbroadcastsd	%xmm3, %zmm3
	vfnmadd231pd	293440(%rdx), %zmm3, %zmm13
	vfnmadd231pd	293504(%rdx), %zmm3, %zmm12
	vextractf128	$1, %ymm13, %xmm4
	vmovapd	%ymm13, %ymm3
	vblendpd	$3, %ymm1, %ymm3, %ymm1
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd231pd	293824(%rdx), %zmm4, %zmm13
	vfnmadd231pd	293888(%rdx), %zmm4, %zmm12
	vpermpd	%zmm13, %zmm9, %zmm4
	vfnmadd231pd	294272(%rdx), %zmm4, %zmm12
	vblendpd	$8, %ymm13, %ymm1, %ymm1
	vfnmadd213pd	%zmm13, %zmm4, %zmm5
	vextractf32x4	$2, %zmm5, %xmm4
	vinsertf64x4	$0, %ymm1, %zmm5, %zmm1
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd231pd	294656(%rdx), %zmm4, %zmm12
	vfnmadd213pd	%zmm5, %zmm4, %zmm6
	vpermpd	%zmm6, %zmm8, %zmm2
	vmovapd	%zmm6, %zmm1 {%k1}
	vfnmadd231pd	294976(%rdx), %zmm2, %zmm6
	vfnmadd231pd	295040(%rdx), %zmm2, %zmm12
	vextractf32x4	$3, %zmm6, %xmm2
	vmovapd	%zmm6, %zmm1 {%k2}
	vbroadcastsd	%xmm2, %zmm2
	vfnmadd231pd	295360(%rdx), %zmm2, %zmm6
	vfnmadd231pd	295424(%rdx), %zmm2, %zmm12
	vpermpd	%zmm6, %zmm16, %zmm2
	vfnmadd132pd	295808(%rdx), %zmm12, %zmm2
	vmovapd	%zmm6, %zmm1 {%k3}
	vbroadcastsd	%xmm2, %zmm3
	vfnmadd132pd	296192(%rdx), %zmm2, %zmm3
	vshufpd	$1, %xmm3, %xmm3, %xmm4
	vmovsd	%xmm2, %xmm3, %xmm2
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd132pd	296576(%rdx), %zmm3, %zmm4
	vextractf128	$1, %ymm4, %xmm5
	vblendpd	$3, %ymm2, %ymm4, %ymm2
	vbroadcastsd	%xmm5, %zmm5
	vfnmadd132pd	296960(%rdx), %zmm4, %zmm5
	vpermpd	%zmm5, %zmm9, %zmm6
	vfnmadd132pd	297344(%rdx), %zmm5, %zmm6
	vblendpd	$8, %ymm5, %ymm2, %ymm2
	vextractf32x4	$2, %zmm6, %xmm7
	vinsertf64x4	$0, %ymm2, %zmm6, %zmm3
	vbroadcastsd	%xmm7, %zmm7
	vfnmadd132pd	297728(%rdx), %zmm6, %zmm7
	vpermpd	%zmm7, %zmm8, %zmm2
	vfnmadd132pd	298112(%rdx), %zmm7, %zmm2
	vmovapd	%zmm7, %zmm3 {%k1}
	vextractf32x4	$3, %zmm2, %xmm4
	vmovapd	%zmm2, %zmm3 {%k2}
	vbroadcastsd	%xmm4, %zmm4
	vfnmadd132pd	298496(%rdx), %zmm2, %zmm4
	vmovapd	%zmm10, 1664(%rsp)
	vmovapd	%zmm11, 1728(%rsp)
	vmovapd	%zmm14, 1792(%rsp)
	vmovapd	%zmm0, 1856(%rsp)
	vmovapd	%zmm1, 1920(%rsp)
	vmovapd	%zmm4, %zmm3 {%k3}
	vmovapd	%zmm3, 1984(%rsp)
	vmovupd	205056(%rdx), %zmm8
	vmovupd	205120(%rdx), %zmm7
	vmovupd	205184(%rdx), %zmm6
	vmovupd	205248(%rdx), %zmm5
	vmovupd	205312(%rdx), %zmm4
	vmovupd	205376(%rdx), %zmm2
	.p2align	4
.LBB0_117:
	vbroadcastsd	(%rcx), %zmm9
	addq	$8, %rcx
	vfmadd231pd	-320(%rdx,%rax,8), %zmm9, %zmm8
	vfmadd231pd	-256(%rdx,%rax,8), %zmm9, %zmm7
	vfmadd231pd	-192(%rdx,%rax,8), %zmm9, %zmm6
	vfmadd231pd	-128(%rdx,%rax,8), %zmm9, %zmm5
	vfmadd231pd	-64(%rdx,%rax,8), %zmm9, %zmm4
	vfmadd231pd	(%rdx,%rax,8), %zmm9, %zmm2
	addq	$48, %rax
	cmpq	$42016, %rax
	jne	.LBB0_117
	vmovupd	%zmm8, 223872(%rdx)
	vmovupd	%zmm7, 223936(%rdx)
	vmovupd	%zmm6, 224000(%rdx)
	vmovupd	%zmm5, 224064(%rdx)
	vmovupd	%zmm4, 224128(%rdx)
	vmovupd	%zmm2, 224192(%rdx)
	movq	296(%rsp), %rsi
	movq	280(%rsp), %rax
	#APP
	#NO_APP
	leaq	56(%rax), %rcx
	xorl	%edi, %edi
	vmovsd	264432(%rdx), %xmm2
	vmovsd	263648(%rdx), %xmm4
	vmovsd	262080(%rdx), %xmm5
	vmovsd	267568(%rdx), %xmm6
	vmovsd	266784(%rdx), %xmm7
	vmovsd	269136(%rdx), %xmm8
	vmovsd	268352(%rdx), %xmm9
	vmovsd	270704(%rdx), %xmm12
	vmovsd	269920(%rdx), %xmm13
	vmovsd	272272(%rdx), %xmm15
	vmovsd	271488(%rdx), %xmm16
	vmovsd	273840(%rdx), %xmm17
	vmovsd	273056(%rdx), %xmm18
	vmovsd	275408(%rdx), %xmm19
	vmovsd	274624(%rdx), %xmm20
	vmovsd	276976(%rdx), %xmm21
	vmovsd	276192(%rdx), %xmm22
	vmovsd	278544(%rdx), %xmm23
	vmovsd	277760(%rdx), %xmm24
	vmovsd	280112(%rdx), %xmm25
	vmovsd	279328(%rdx), %xmm26
	movq	%rcx, 64(%rsp)
	leaq	120(%rax), %rcx
	addq	$184, %rax
	vmovhpd	264824(%rdx), %xmm2, %xmm2
	vmovhpd	264040(%rdx), %xmm4, %xmm4
	vmovhpd	262472(%rdx), %xmm5, %xmm5
	vmovhpd	267960(%rdx), %xmm6, %xmm6
	vmovhpd	267176(%rdx), %xmm7, %xmm7
	vmovhpd	269528(%rdx), %xmm8, %xmm8
	vmovhpd	268744(%rdx), %xmm9, %xmm9
	vmovhpd	271096(%rdx), %xmm12, %xmm12
	vmovhpd	270312(%rdx), %xmm13, %xmm13
	vmovhpd	272664(%rdx), %xmm15, %xmm15
	vmovhpd	271880(%rdx), %xmm16, %xmm16
	vmovhpd	274232(%rdx), %xmm17, %xmm17
	vmovhpd	273448(%rdx), %xmm18, %xmm18
	vmovhpd	275800(%rdx), %xmm19, %xmm19
	vmovhpd	275016(%rdx), %xmm20, %xmm20
	vmovhpd	277368(%rdx), %xmm21, %xmm21
	vmovhpd	276584(%rdx), %xmm22, %xmm22
	vmovhpd	278936(%rdx), %xmm23, %xmm23
	vmovhpd	278152(%rdx), %xmm24, %xmm24
	vmovhpd	280504(%rdx), %xmm25, %xmm25
	vmovhpd	279720(%rdx), %xmm26, %xmm26
	vinsertf128	$1, %xmm2, %ymm4, %ymm2
	vmovsd	262864(%rdx), %xmm4
	vinsertf128	$1, %xmm6, %ymm7, %ymm6
	vinsertf32x4	$1, %xmm15, %ymm16, %ymm7
	vmovhpd	263256(%rdx), %xmm4, %xmm4
	vinsertf128	$1, %xmm4, %ymm5, %ymm4
	vmovsd	265216(%rdx), %xmm5
	vmovhpd	265608(%rdx), %xmm5, %xmm5
	vinsertf64x4	$1, %ymm2, %zmm4, %zmm2
	vmovsd	266000(%rdx), %xmm4
	vmovhpd	266392(%rdx), %xmm4, %xmm4
	vmovupd	%zmm2, 243136(%rdx)
	vdivpd	%zmm2, %zmm10, %zmm2
	vinsertf128	$1, %xmm4, %ymm5, %ymm4
	vinsertf128	$1, %xmm12, %ymm13, %ymm5
	vinsertf64x4	$1, %ymm6, %zmm4, %zmm4
	vinsertf128	$1, %xmm8, %ymm9, %ymm6
	vinsertf32x4	$1, %xmm17, %ymm18, %ymm8
	vinsertf32x4	$1, %xmm23, %ymm24, %ymm9
	vinsertf64x4	$1, %ymm5, %zmm6, %zmm5
	vinsertf64x4	$1, %ymm8, %zmm7, %zmm6
	vmovupd	%zmm4, 243200(%rdx)
	vinsertf32x4	$1, %xmm21, %ymm22, %ymm7
	vinsertf32x4	$1, %xmm19, %ymm20, %ymm8
	vdivpd	%zmm4, %zmm11, %zmm4
	vmovupd	%zmm5, 243264(%rdx)
	vmovupd	%zmm6, 243328(%rdx)
	vdivpd	%zmm6, %zmm0, %zmm6
	vinsertf64x4	$1, %ymm7, %zmm8, %zmm7
	vinsertf32x4	$1, %xmm25, %ymm26, %ymm8
	vmulpd	%zmm2, %zmm10, %zmm2
	vdivpd	%zmm5, %zmm14, %zmm5
	vmovupd	%zmm7, 243392(%rdx)
	vdivpd	%zmm7, %zmm1, %zmm7
	vinsertf64x4	$1, %ymm8, %zmm9, %zmm8
	vextractf64x4	$1, %zmm2, %ymm9
	vmovupd	%zmm8, 243456(%rdx)
	vdivpd	%zmm8, %zmm3, %zmm8
	vaddpd	%ymm2, %ymm9, %ymm2
	vextractf128	$1, %ymm2, %xmm9
	vaddpd	%xmm2, %xmm9, %xmm2
	vmulpd	%zmm4, %zmm11, %zmm4
	vmulpd	%zmm6, %zmm0, %zmm0
	vmulpd	%zmm5, %zmm14, %zmm5
	vextractf64x4	$1, %zmm4, %ymm9
	vmulpd	%zmm7, %zmm1, %zmm1
	vextractf64x4	$1, %zmm0, %ymm6
	vaddpd	%ymm4, %ymm9, %ymm4
	vmulpd	%zmm8, %zmm3, %zmm3
	vaddpd	%ymm6, %ymm0, %ymm0
	vextractf128	$1, %ymm4, %xmm9
	vextractf128	$1, %ymm0, %xmm6
	vaddpd	%xmm4, %xmm9, %xmm4
	vextractf64x4	$1, %zmm5, %ymm9
	vaddpd	%xmm6, %xmm0, %xmm0
	vextractf64x4	$1, %zmm1, %ymm6
	vaddpd	%ymm5, %ymm9, %ymm5
	vaddpd	%ymm6, %ymm1, %ymm1
	vextractf128	$1, %ymm5, %xmm9
	vextractf128	$1, %ymm1, %xmm6
	vaddpd	%xmm5, %xmm9, %xmm5
	vaddpd	%xmm6, %xmm1, %xmm1
	vextractf64x4	$1, %zmm3, %ymm6
	vaddpd	%ymm6, %ymm3, %ymm3
	vextractf128	$1, %ymm3, %xmm6
	vaddpd	%xmm6, %xmm3, %xmm3
	vshufpd	$1, %xmm4, %xmm4, %xmm6
	vaddsd	%xmm6, %xmm4, %xmm4
	vshufpd	$1, %xmm2, %xmm2, %xmm6
	vaddsd	%xmm6, %xmm2, %xmm2
	vaddsd	%xmm4, %xmm2, %xmm2
	vshufpd	$1, %xmm5, %xmm5, %xmm4
	vaddsd	%xmm4, %xmm5, %xmm4
	vaddsd	%xmm4, %xmm2, %xmm2
	vshufpd	$1, %xmm0, %xmm0, %xmm4
	vaddsd	%xmm4, %xmm0, %xmm0
	vaddsd	%xmm0, %xmm2, %xmm0
	vshufpd	$1, %xmm1, %xmm1, %xmm2
	vaddsd	%xmm2, %xmm1, %xmm1
	vaddsd	%xmm1, %xmm0, %xmm0
	vshufpd	$1, %xmm3, %xmm3, %xmm1
	vaddsd	%xmm1, %xmm3, %xmm1
	vaddsd	%xmm1, %xmm0, %xmm0
	vmovsd	%xmm0, 243072(%rdx)
	.p2align	4
.LBB0_119:
	movq	64(%rsp), %r10
	xorl	%r11d, %r11d
	movq	%rcx, 24(%rsp)
	movq	%rax, 32(%rsp)
	.p2align	4
.LBB0_120:
	movq	40(%rsp), %rbx
	movq	%r11, %rdx
	shlq	$7, %rdx
	movq	%r11, 16(%rsp)
	leaq	(%rdx,%rdx,2), %r11
	leaq	(%rbx,%r11), %rcx
	vmovupd	(%rcx,%rdi,8), %zmm3
	vmovupd	64(%rcx,%rdi,8), %zmm1
	vmovupd	128(%rcx,%rdi,8), %zmm0
	movq	%rdx, %rcx
	orq	$128, %rcx
	leaq	(%rcx,%rcx,2), %r14
	leaq	(%rbx,%r14), %rcx
	vmovupd	(%rcx,%rdi,8), %zmm7
	vmovupd	64(%rcx,%rdi,8), %zmm6
	vmovupd	128(%rcx,%rdi,8), %zmm5
	movq	%rdx, %rcx
	orq	$256, %rcx
	leaq	(%rcx,%rcx,2), %r15
	leaq	(%rbx,%r15), %rcx
	vmovupd	(%rcx,%rdi,8), %zmm10
	vmovupd	64(%rcx,%rdi,8), %zmm9
	vmovupd	128(%rcx,%rdi,8), %zmm8
	movq	%rdx, %rcx
	orq	$384, %rcx
	leaq	(%rcx,%rcx,2), %r12
	leaq	(%rbx,%r12), %rcx
	vmovupd	(%rcx,%rdi,8), %zmm13
	vmovupd	64(%rcx,%rdi,8), %zmm12
	vmovupd	128(%rcx,%rdi,8), %zmm11
	movq	%rdx, %rcx
	orq	$512, %rcx
	leaq	(%rcx,%rcx,2), %r13
	leaq	(%rbx,%r13), %rcx
	vmovupd	(%rcx,%rdi,8), %zmm16
	vmovupd	64(%rcx,%rdi,8), %zmm15
	vmovupd	128(%rcx,%rdi,8), %zmm14
	movq	%rdx, %rcx
	orq	$640, %rcx
	leaq	(%rcx,%rcx,2), %rcx
	leaq	(%rbx,%rcx), %r8
	vmovupd	(%r8,%rdi,8), %zmm19
	vmovupd	64(%r8,%rdi,8), %zmm18
	vmovupd	128(%r8,%rdi,8), %zmm17
	movq	%rdx, %r8
	orq	$768, %r8
	orq	$896, %rdx
	leaq	(%r8,%r8,2), %r8
	leaq	(%rdx,%rdx,2), %r9
	xorl	%edx, %edx
	leaq	(%rbx,%r8), %rax
	addq	%r9, %rbx
	vmovupd	(%rax,%rdi,8), %zmm21
	vmovupd	64(%rax,%rdi,8), %zmm20
	vmovupd	128(%rax,%rdi,8), %zmm25
	vmovupd	(%rbx,%rdi,8), %zmm24
	vmovupd	64(%rbx,%rdi,8), %zmm23
	vmovupd	128(%rbx,%rdi,8), %zmm22
	.p2align	4
.LBB0_121:
	vbroadcastsd	-48(%r10,%rdx), %zmm28
	vmovupd	-128(%rsi,%rdx), %zmm2
	vmovupd	-64(%rsi,%rdx), %zmm4
	vmovupd	(%rsi,%rdx), %zmm27
	vbroadcastsd	-40(%r10,%rdx), %zmm29
	vbroadcastsd	-56(%r10,%rdx), %zmm26
	vbroadcastsd	-24(%r10,%rdx), %zmm30
	vfnmadd231pd	%zmm2, %zmm28, %zmm7
	vfnmadd231pd	%zmm4, %zmm28, %zmm6
	vfnmadd231pd	%zmm28, %zmm27, %zmm5
	vbroadcastsd	-32(%r10,%rdx), %zmm28
	vfnmadd231pd	%zmm2, %zmm29, %zmm10
	vfnmadd231pd	%zmm4, %zmm29, %zmm9
	vfnmadd231pd	%zmm29, %zmm27, %zmm8
	vbroadcastsd	-8(%r10,%rdx), %zmm29
	vfnmadd231pd	%zmm2, %zmm26, %zmm3
	vfnmadd231pd	%zmm4, %zmm26, %zmm1
	vfnmadd231pd	%zmm26, %zmm27, %zmm0
	vfnmadd231pd	%zmm2, %zmm30, %zmm16
	vfnmadd231pd	%zmm4, %zmm30, %zmm15
	vfnmadd231pd	%zmm30, %zmm27, %zmm14
	vfnmadd231pd	%zmm2, %zmm28, %zmm13
	vfnmadd231pd	%zmm4, %zmm28, %zmm12
	vfnmadd231pd	%zmm28, %zmm27, %zmm11
	vbroadcastsd	-16(%r10,%rdx), %zmm28
	vfnmadd231pd	%zmm2, %zmm29, %zmm21
	vfnmadd231pd	%zmm4, %zmm29, %zmm20
	vfnmadd231pd	%zmm29, %zmm27, %zmm25
	vfnmadd231pd	%zmm2, %zmm28, %zmm19
	vfnmadd231pd	%zmm4, %zmm28, %zmm18
	vfnmadd231pd	%zmm28, %zmm27, %zmm17
	vbroadcastsd	(%r10,%rdx), %zmm28
	addq	$384, %rdx
	vfnmadd231pd	%zmm2, %zmm28, %zmm24
	vfnmadd231pd	%zmm4, %zmm28, %zmm23
	vfnmadd231pd	%zmm27, %zmm28, %zmm22
	cmpq	$18432, %rdx
	jne	.LBB0_121
	movq	192(%rsp), %rax
	addq	$64, %r10
	addq	%rax, %r11
	addq	%rax, %r14
	addq	%rax, %r15
	addq	%rax, %r12
	addq	%rax, %r13
	addq	%rax, %rcx
	addq	%rax, %r8
	addq	%rax, %r9
	vmovupd	%zmm3, (%r11,%rdi,8)
	vmovupd	%zmm1, 64(%r11,%rdi,8)
	vmovupd	%zmm0, 128(%r11,%rdi,8)
	vmovupd	%zmm7, (%r14,%rdi,8)
	vmovupd	%zmm6, 64(%r14,%rdi,8)
	vmovupd	%zmm5, 128(%r14,%rdi,8)
	vmovupd	%zmm10, (%r15,%rdi,8)
	vmovupd	%zmm9, 64(%r15,%rdi,8)
	vmovupd	%zmm8, 128(%r15,%rdi,8)
	vmovupd	%zmm13, (%r12,%rdi,8)
	vmovupd	%zmm12, 64(%r12,%rdi,8)
	vmovupd	%zmm11, 128(%r12,%rdi,8)
	vmovupd	%zmm16, (%r13,%rdi,8)
	vmovupd	%zmm15, 64(%r13,%rdi,8)
	vmovupd	%zmm14, 128(%r13,%rdi,8)
	vmovupd	%zmm19, (%rcx,%rdi,8)
	vmovupd	%zmm18, 64(%rcx,%rdi,8)
	vmovupd	%zmm17, 128(%rcx,%rdi,8)
	movq	16(%rsp), %rcx
	vmovupd	%zmm21, (%r8,%rdi,8)
	vmovupd	%zmm20, 64(%r8,%rdi,8)
	vmovupd	%zmm25, 128(%r8,%rdi,8)
	vmovupd	%zmm24, (%r9,%rdi,8)
	vmovupd	%zmm23, 64(%r9,%rdi,8)
	vmovupd	%zmm22, 128(%r9,%rdi,8)
	leaq	8(%rcx), %r11
	cmpq	%rdi, %rcx
	jb	.LBB0_120
	movq	40(%rsp), %r15
	leaq	8(%rdi), %r14
	shlq	$7, %r14
	leaq	(%r14,%r14,2), %rcx
	movq	%r14, %rdx
	orq	$640, %rdx
	leaq	(%rdx,%rdx,2), %rdx
	leaq	(%r15,%rcx), %rax
	vmovupd	64(%rax,%rdi,8), %zmm1
	vmovupd	128(%rax,%rdi,8), %zmm0
	movq	%r14, %rax
	orq	$128, %rax
	leaq	(%rax,%rax,2), %r8
	leaq	(%r15,%r8), %rax
	vmovupd	64(%rax,%rdi,8), %zmm5
	vmovupd	128(%rax,%rdi,8), %zmm3
	movq	%r14, %rax
	orq	$256, %rax
	leaq	(%rax,%rax,2), %r9
	leaq	(%r15,%r9), %rax
	vmovupd	64(%rax,%rdi,8), %zmm7
	vmovupd	128(%rax,%rdi,8), %zmm6
	movq	%r14, %rax
	orq	$384, %rax
	leaq	(%rax,%rax,2), %r10
	leaq	(%r15,%r10), %rax
	vmovupd	64(%rax,%rdi,8), %zmm9
	vmovupd	128(%rax,%rdi,8), %zmm8
	movq	%r14, %rax
	orq	$512, %rax
	leaq	(%rax,%rax,2), %r11
	leaq	(%r15,%r11), %rax
	vmovupd	64(%rax,%rdi,8), %zmm10
	vmovupd	128(%rax,%rdi,8), %zmm13
	leaq	(%r15,%rdx), %rax
	vmovupd	64(%rax,%rdi,8), %zmm12
	vmovupd	128(%rax,%rdi,8), %zmm11
	movq	%r14, %rax
	orq	$896, %r14
	orq	$768, %rax
	leaq	(%rax,%rax,2), %rbx
	leaq	(%r14,%r14,2), %r14
	leaq	(%r15,%rbx), %rax
	leaq	(%r15,%r14), %r12
	xorl	%r15d, %r15d
	vmovupd	64(%rax,%rdi,8), %zmm16
	vmovupd	128(%rax,%rdi,8), %zmm15
	vmovupd	64(%r12,%rdi,8), %zmm17
	vmovupd	128(%r12,%rdi,8), %zmm14
	movq	24(%rsp), %rax
	.p2align	4
.LBB0_124:
	vbroadcastsd	-48(%rax,%r15), %zmm19
	vmovupd	-64(%rsi,%r15), %zmm2
	vmovupd	(%rsi,%r15), %zmm4
	vbroadcastsd	-40(%rax,%r15), %zmm20
	vbroadcastsd	-56(%rax,%r15), %zmm18
	vfnmadd231pd	%zmm2, %zmm19, %zmm5
	vfnmadd231pd	%zmm19, %zmm4, %zmm3
	vbroadcastsd	-32(%rax,%r15), %zmm19
	vfnmadd231pd	%zmm2, %zmm20, %zmm7
	vfnmadd231pd	%zmm20, %zmm4, %zmm6
	vbroadcastsd	-24(%rax,%r15), %zmm20
	vfnmadd231pd	%zmm2, %zmm18, %zmm1
	vfnmadd231pd	%zmm18, %zmm4, %zmm0
	vfnmadd231pd	%zmm2, %zmm19, %zmm9
	vfnmadd231pd	%zmm19, %zmm4, %zmm8
	vbroadcastsd	-16(%rax,%r15), %zmm19
	vfnmadd231pd	%zmm2, %zmm20, %zmm10
	vfnmadd231pd	%zmm20, %zmm4, %zmm13
	vbroadcastsd	-8(%rax,%r15), %zmm20
	vfnmadd231pd	%zmm2, %zmm19, %zmm12
	vfnmadd231pd	%zmm19, %zmm4, %zmm11
	vbroadcastsd	(%rax,%r15), %zmm19
	vfnmadd231pd	%zmm2, %zmm20, %zmm16
	vfnmadd231pd	%zmm20, %zmm4, %zmm15
	addq	$384, %r15
	vfnmadd231pd	%zmm2, %zmm19, %zmm17
	vfnmadd231pd	%zmm4, %zmm19, %zmm14
	cmpq	$18432, %r15
	jne	.LBB0_124
	movq	192(%rsp), %r15
	movq	40(%rsp), %rax
	leaq	16(%rdi), %r13
	addq	%r15, %rcx
	leaq	(%rax,%r13,8), %r12
	addq	%r15, %r8
	addq	%r15, %r9
	addq	%r15, %r10
	addq	%r15, %r11
	addq	%r15, %rdx
	addq	%r15, %rbx
	addq	%r15, %r14
	vmovupd	%zmm1, 64(%rcx,%rdi,8)
	vmovupd	%zmm0, 128(%rcx,%rdi,8)
	leaq	(%r15,%r13,8), %rcx
	shlq	$7, %r13
	vmovupd	%zmm5, 64(%r8,%rdi,8)
	vmovupd	%zmm3, 128(%r8,%rdi,8)
	vmovupd	%zmm7, 64(%r9,%rdi,8)
	vmovupd	%zmm6, 128(%r9,%rdi,8)
	vmovupd	%zmm9, 64(%r10,%rdi,8)
	vmovupd	%zmm8, 128(%r10,%rdi,8)
	vmovupd	%zmm10, 64(%r11,%rdi,8)
	vmovupd	%zmm13, 128(%r11,%rdi,8)
	vmovupd	%zmm12, 64(%rdx,%rdi,8)
	vmovupd	%zmm11, 128(%rdx,%rdi,8)
	vmovupd	%zmm16, 64(%rbx,%rdi,8)
	vmovupd	%zmm15, 128(%rbx,%rdi,8)
	vmovupd	%zmm17, 64(%r14,%rdi,8)
	vmovupd	%zmm14, 128(%r14,%rdi,8)
	movq	%r13, %rax
	orq	$128, %rax
	leaq	(%r13,%r13,2), %rdx
	leaq	(%rax,%rax,2), %r8
	movq	%r13, %rax
	orq	$256, %rax
	leaq	(%rax,%rax,2), %r9
	movq	%r13, %rax
	orq	$384, %rax
	vmovupd	(%r12,%rdx), %zmm0
	leaq	(%rax,%rax,2), %r10
	movq	%r13, %rax
	orq	$512, %rax
	vmovupd	(%r12,%r8), %zmm1
	leaq	(%rax,%rax,2), %r11
	movq	%r13, %rax
	orq	$640, %rax
	vmovupd	(%r12,%r9), %zmm2
	leaq	(%rax,%rax,2), %rbx
	movq	%r13, %rax
	orq	$768, %rax
	orq	$896, %r13
	vmovupd	(%r12,%r10), %zmm3
	leaq	(%rax,%rax,2), %r14
	leaq	(%r13,%r13,2), %r15
	vmovupd	(%r12,%r11), %zmm5
	movq	32(%rsp), %rax
	movabsq	$.LCPI0_9, %r13
	vmovupd	(%r12,%rbx), %zmm4
	vmovupd	(%r12,%r14), %zmm6
	vmovupd	(%r12,%r15), %zmm7
	xorl	%r12d, %r12d
	.p2align	4
.LBB0_126:
	vmovupd	(%rsi,%r12), %zmm8
	vfnmadd231pd	-56(%rax,%r12){1to8}, %zmm8, %zmm0
	vfnmadd231pd	-48(%rax,%r12){1to8}, %zmm8, %zmm1
	vfnmadd231pd	-40(%rax,%r12){1to8}, %zmm8, %zmm2
	vfnmadd231pd	-32(%rax,%r12){1to8}, %zmm8, %zmm3
	vfnmadd231pd	-24(%rax,%r12){1to8}, %zmm8, %zmm5
	vfnmadd231pd	-16(%rax,%r12){1to8}, %zmm8, %zmm4
	vfnmadd231pd	-8(%rax,%r12){1to8}, %zmm8, %zmm6
	vfnmadd231pd	(%rax,%r12){1to8}, %zmm8, %zmm7
	addq	$384, %r12
	cmpq	$18432, %r12
	jne	.LBB0_126
	vmovupd	%zmm0, (%rcx,%rdx)
	vmovupd	%zmm1, (%rcx,%r8)
	vmovupd	%zmm2, (%rcx,%r9)
	vmovupd	%zmm3, (%rcx,%r10)
	vmovupd	%zmm5, (%rcx,%r11)
	vmovupd	%zmm4, (%rcx,%rbx)
	vmovupd	%zmm6, (%rcx,%r14)
	vmovupd	%zmm7, (%rcx,%r15)
	movq	24(%rsp), %rcx
	addq	$192, %rsi
	addq	$192, %rax
	addq	$192, %rcx
	cmpq	$24, %rdi
	leaq	24(%rdi), %rdi
	jb	.LBB0_119
	vmovapd	832(%rsp), %zmm18
	vmovapd	1536(%rsp), %zmm10
	vmovapd	1472(%rsp), %zmm11
	vmovapd	1408(%rsp), %zmm12
	vmovapd	1344(%rsp), %zmm13
	vmovapd	1280(%rsp), %zmm14
	vmovapd	1216(%rsp), %zmm15
	vmovapd	1152(%rsp), %zmm16
	movq	384(%rsp), %rcx
	movq	72(%rsp), %rbx
	movq	184(%rsp), %r14
	movb	$-64, %r9b
	xorl	%edx, %edx
	movq	%rcx, %rax
	jmp	.LBB0_131
	.p2align	4
.LBB0_129:
	xorl	%esi, %esi
.LBB0_130:
	movq	192(%rsp), %r8
	imulq	$392, %rdx, %rdi
	kmovd	%r9d, %k1
	addq	$3072, %rcx
	addq	$64, %rax
	addq	%r8, %rsi
	vmovupd	(%r8,%rdi), %zmm0
	movb	$-128, %dil
	cmpq	$40, %rdx
	vmovupd	384(%rsi,%rdx,8), %zmm1
	vmovupd	768(%rsi,%rdx,8), %zmm2
	vmovupd	1152(%rsi,%rdx,8), %zmm3
	vmovupd	1536(%rsi,%rdx,8), %zmm4
	vmovupd	1920(%rsi,%rdx,8), %zmm5
	vunpcklpd	%zmm1, %zmm0, %zmm6
	vunpcklpd	%zmm3, %zmm2, %zmm7
	vunpckhpd	%zmm3, %zmm2, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm9
	vmovapd	%zmm6, %zmm8
	vpermt2pd	%zmm6, %zmm13, %zmm2
	vpermt2pd	%zmm7, %zmm12, %zmm6
	vpermt2pd	%zmm7, %zmm10, %zmm8
	vshuff64x2	$228, %zmm4, %zmm6, %zmm6
	vpermt2pd	%zmm5, %zmm11, %zmm4
	vshuff64x2	$238, %zmm4, %zmm8, %zmm4
	vunpckhpd	%zmm1, %zmm0, %zmm8
	vpermt2pd	%zmm0, %zmm16, %zmm1
	vmovapd	%zmm8, %zmm7
	vpermt2pd	%zmm3, %zmm12, %zmm8
	vpermt2pd	%zmm3, %zmm14, %zmm7
	vmovupd	2304(%rsi,%rdx,8), %zmm4 {%k1}
	kmovd	%edi, %k1
	movb	$7, %dil
	vshuff64x2	$238, %zmm9, %zmm8, %zmm3
	vpermt2pd	2360(%rsi,%rdx,8){1to8}, %zmm15, %zmm9
	vshuff64x2	$238, %zmm9, %zmm7, %zmm5
	vmovupd	2688(%rsi,%rdx,8), %zmm5 {%k1}
	kmovd	%edi, %k1
	movb	$-32, %dil
	vmovupd	%zmm1, 384(%rsi,%rdx,8)
	vmovupd	%zmm2, 768(%rsi,%rdx,8)
	kmovd	%edi, %k0
	vmovupd	%zmm7, 1152(%rsi,%rdx,8) {%k1}
	vmovupd	%zmm6, 1536(%rsi,%rdx,8)
	knotb	%k0, %k1
	vmovupd	%zmm3, 1920(%rsi,%rdx,8) {%k1}
	vmovupd	%zmm4, 2304(%rsi,%rdx,8)
	vmovupd	%zmm5, 2688(%rsi,%rdx,8)
	leaq	8(%rdx), %rdx
	jae	.LBB0_134
.LBB0_131:
	testq	%rdx, %rdx
	je	.LBB0_129
	movq	%rdx, %rsi
	shlq	$7, %rsi
	movq	%rax, %rdi
	xorl	%r8d, %r8d
	leaq	(%rsi,%rsi,2), %rsi
	.p2align	4
.LBB0_133:
	vmovupd	-384(%rdi), %zmm6
	vmovupd	(%rdi), %zmm7
	vmovupd	-2688(%rdi), %zmm0
	vmovupd	-2304(%rdi), %zmm1
	vmovupd	-1920(%rdi), %zmm2
	vmovupd	-1536(%rdi), %zmm3
	vmovupd	-1152(%rdi), %zmm4
	vmovupd	-768(%rdi), %zmm5
	addq	$3072, %rdi
	vunpcklpd	%zmm7, %zmm6, %zmm19
	vunpckhpd	%zmm7, %zmm6, %zmm6
	vmovapd	(%r13), %zmm7
	vunpcklpd	%zmm1, %zmm0, %zmm8
	vunpckhpd	%zmm1, %zmm0, %zmm0
	vunpcklpd	%zmm3, %zmm2, %zmm20
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vunpcklpd	%zmm5, %zmm4, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm4
	vmovapd	%zmm8, %zmm9
	vmovapd	%zmm0, %zmm17
	vpermt2pd	%zmm20, %zmm14, %zmm8
	vpermt2pd	%zmm2, %zmm14, %zmm0
	vpermt2pd	%zmm2, %zmm7, %zmm17
	vmovapd	%zmm3, %zmm2
	vpermt2pd	%zmm20, %zmm7, %zmm9
	vpermt2pd	%zmm19, %zmm7, %zmm2
	vpermi2pd	%zmm6, %zmm4, %zmm7
	vpermt2pd	%zmm6, %zmm14, %zmm4
	vpermt2pd	%zmm19, %zmm14, %zmm3
	vinsertf64x4	$1, %ymm2, %zmm9, %zmm5
	vshuff64x2	$238, %zmm2, %zmm9, %zmm2
	vinsertf64x4	$1, %ymm7, %zmm17, %zmm6
	vshuff64x2	$238, %zmm7, %zmm17, %zmm1
	vinsertf64x4	$1, %ymm3, %zmm8, %zmm7
	vshuff64x2	$238, %zmm3, %zmm8, %zmm3
	vinsertf64x4	$1, %ymm4, %zmm0, %zmm8
	vshuff64x2	$238, %zmm4, %zmm0, %zmm0
	vmovupd	%zmm5, -2688(%rcx,%r8,8)
	vmovupd	%zmm6, -2304(%rcx,%r8,8)
	vmovupd	%zmm7, -1920(%rcx,%r8,8)
	vmovupd	%zmm8, -1536(%rcx,%r8,8)
	vmovupd	%zmm2, -1152(%rcx,%r8,8)
	vmovupd	%zmm1, -768(%rcx,%r8,8)
	vmovupd	%zmm3, -384(%rcx,%r8,8)
	vmovupd	%zmm0, (%rcx,%r8,8)
	addq	$8, %r8
	cmpq	%rdx, %r8
	jb	.LBB0_133
	jmp	.LBB0_130
	.p2align	4
.LBB0_134:
	cmpq	$0, 411072(%rbx)
	je	.LBB0_141
	movl	$373760, %eax
	.p2align	4
.LBB0_136:
	vmovups	-168320(%rbx,%rax), %zmm0
	vmovupd	-168256(%rbx,%rax), %zmm1
	vmovupd	-168192(%rbx,%rax), %zmm2
	vmovupd	-168128(%rbx,%rax), %zmm3
	vmovups	%zmm0, -320(%rbx,%rax)
	vmovupd	%zmm1, -256(%rbx,%rax)
	vmovupd	%zmm2, -192(%rbx,%rax)
	vmovupd	%zmm3, -128(%rbx,%rax)
	vmovups	-168064(%rbx,%rax), %zmm0
	vmovups	%zmm0, -64(%rbx,%rax)
	vmovupd	-168000(%rbx,%rax), %zmm0
	vmovupd	%zmm0, (%rbx,%rax)
	addq	$384, %rax
	cmpq	$392192, %rax
	jne	.LBB0_136
	movl	$392192, %eax
	.p2align	4
.LBB0_138:
	vmovups	-167936(%rbx,%rax), %zmm0
	vmovupd	-167872(%rbx,%rax), %zmm1
	vmovupd	-167808(%rbx,%rax), %zmm2
	vmovupd	-167744(%rbx,%rax), %zmm3
	vmovups	%zmm0, -320(%rbx,%rax)
	vmovupd	%zmm1, -256(%rbx,%rax)
	vmovupd	%zmm2, -192(%rbx,%rax)
	vmovupd	%zmm3, -128(%rbx,%rax)
	vmovups	-167680(%rbx,%rax), %zmm0
	vmovups	%zmm0, -64(%rbx,%rax)
	vmovupd	-167616(%rbx,%rax), %zmm0
	vmovupd	%zmm0, (%rbx,%rax)
	addq	$384, %rax
	cmpq	$410624, %rax
	jne	.LBB0_138
	leaq	336(%rsp), %rdi
	leaq	680(%rsp), %rsi
	movabsq	$_ZN4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986, %rax
	movq	$0, 336(%rsp)
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	vzeroupper
	callq	*%rax
	vmovapd	832(%rsp), %zmm18
	xorl	%eax, %eax
	.p2align	4
.LBB0_140:
	vmovups	391872(%rbx,%rax), %zmm0
	vmovupd	391936(%rbx,%rax), %zmm1
	vmovupd	392000(%rbx,%rax), %zmm2
	vmovupd	392064(%rbx,%rax), %zmm3
	vmovups	%zmm0, 224256(%rbx,%rax)
	vmovupd	%zmm1, 224320(%rbx,%rax)
	vmovupd	%zmm2, 224384(%rbx,%rax)
	vmovupd	%zmm3, 224448(%rbx,%rax)
	vmovups	392128(%rbx,%rax), %zmm0
	vmovups	%zmm0, 224512(%rbx,%rax)
	vmovupd	392192(%rbx,%rax), %zmm0
	vmovupd	%zmm0, 224576(%rbx,%rax)
	addq	$384, %rax
	cmpq	$18432, %rax
	jne	.LBB0_140
.LBB0_141:
	cmpb	$0, 15(%rsp)
	movq	56(%rbp), %rdx
	movq	96(%rsp), %rsi
	je	.LBB0_164
	vmovsd	243072(%rbx), %xmm0
	vmovsd	185280(%rbx), %xmm1
	vucomisd	%xmm0, %xmm1
	jae	.LBB0_149
	vucomisd	%xmm0, %xmm0
	movq	$1, 243520(%rbx)
	jp	.LBB0_167
.LBB0_144:
	vmovsd	207792(%rbx), %xmm0
	vmovsd	207008(%rbx), %xmm1
	vmovsd	205440(%rbx), %xmm2
	vmovsd	208576(%rbx), %xmm3
	vmovsd	211712(%rbx), %xmm4
	vmovsd	214848(%rbx), %xmm5
	vmovsd	217984(%rbx), %xmm6
	vmovsd	221120(%rbx), %xmm7
	vmovhpd	208184(%rbx), %xmm0, %xmm0
	vmovhpd	207400(%rbx), %xmm1, %xmm1
	vmovhpd	205832(%rbx), %xmm2, %xmm2
	vmovhpd	208968(%rbx), %xmm3, %xmm3
	vmovhpd	212104(%rbx), %xmm4, %xmm4
	vmovhpd	215240(%rbx), %xmm5, %xmm5
	vmovhpd	218376(%rbx), %xmm6, %xmm6
	vmovhpd	221512(%rbx), %xmm7, %xmm7
	vinsertf128	$1, %xmm0, %ymm1, %ymm0
	vmovsd	206224(%rbx), %xmm1
	vmovhpd	206616(%rbx), %xmm1, %xmm1
	vinsertf128	$1, %xmm1, %ymm2, %ymm1
	vmovsd	210144(%rbx), %xmm2
	vmovhpd	210536(%rbx), %xmm2, %xmm2
	vinsertf64x4	$1, %ymm0, %zmm1, %zmm0
	vmovsd	210928(%rbx), %xmm1
	vmovhpd	211320(%rbx), %xmm1, %xmm1
	vcmpnlepd	%zmm18, %zmm0, %k1
	vinsertf128	$1, %xmm1, %ymm2, %ymm1
	vmovsd	209360(%rbx), %xmm2
	vmovhpd	209752(%rbx), %xmm2, %xmm2
	vinsertf128	$1, %xmm2, %ymm3, %ymm2
	vmovsd	213280(%rbx), %xmm3
	vmovhpd	213672(%rbx), %xmm3, %xmm3
	vinsertf64x4	$1, %ymm1, %zmm2, %zmm1
	vmovsd	214064(%rbx), %xmm2
	vmovhpd	214456(%rbx), %xmm2, %xmm2
	vcmpnlepd	%zmm18, %zmm1, %k2
	vinsertf128	$1, %xmm2, %ymm3, %ymm2
	vmovsd	212496(%rbx), %xmm3
	vmovhpd	212888(%rbx), %xmm3, %xmm3
	vinsertf128	$1, %xmm3, %ymm4, %ymm3
	vmovsd	216416(%rbx), %xmm4
	vmovhpd	216808(%rbx), %xmm4, %xmm4
	vinsertf64x4	$1, %ymm2, %zmm3, %zmm2
	vmovsd	217200(%rbx), %xmm3
	vmovhpd	217592(%rbx), %xmm3, %xmm3
	vinsertf128	$1, %xmm3, %ymm4, %ymm3
	vmovsd	215632(%rbx), %xmm4
	vmovhpd	216024(%rbx), %xmm4, %xmm4
	vinsertf128	$1, %xmm4, %ymm5, %ymm4
	vmovsd	219552(%rbx), %xmm5
	vmovhpd	219944(%rbx), %xmm5, %xmm5
	vinsertf64x4	$1, %ymm3, %zmm4, %zmm3
	vmovsd	220336(%rbx), %xmm4
	vmovhpd	220728(%rbx), %xmm4, %xmm4
	vcmpnlepd	%zmm18, %zmm3, %k3
	vinsertf128	$1, %xmm4, %ymm5, %ymm4
	vmovsd	218768(%rbx), %xmm5
	vmovhpd	219160(%rbx), %xmm5, %xmm5
	vinsertf128	$1, %xmm5, %ymm6, %ymm5
	vmovsd	222688(%rbx), %xmm6
	vmovhpd	223080(%rbx), %xmm6, %xmm6
	vinsertf64x4	$1, %ymm4, %zmm5, %zmm4
	vmovsd	223472(%rbx), %xmm5
	vmovhpd	223864(%rbx), %xmm5, %xmm5
	vinsertf128	$1, %xmm5, %ymm6, %ymm5
	vmovsd	221904(%rbx), %xmm6
	vmovhpd	222296(%rbx), %xmm6, %xmm6
	vinsertf128	$1, %xmm6, %ymm7, %ymm6
	vinsertf64x4	$1, %ymm5, %zmm6, %zmm5
	vxorpd	%xmm6, %xmm6, %xmm6
	vcmpnlepd	%zmm0, %zmm6, %k0
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm1, %zmm6, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm2, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm2, %zmm6, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm3, %zmm6, %k2
	korb	%k3, %k2, %k2
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm4, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm4, %zmm6, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm5, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm5, %zmm6, %k1
	korb	%k2, %k1, %k1
	kortestb	%k1, %k0
	jne	.LBB0_160
	vmovupd	205056(%rbx), %zmm6
	vmovapd	704(%rsp), %zmm17
	vmovupd	205120(%rbx), %zmm7
	vmovupd	205184(%rbx), %zmm8
	vmovupd	205248(%rbx), %zmm9
	vmovupd	205312(%rbx), %zmm10
	vmovupd	205376(%rbx), %zmm11
	vandpd	%zmm17, %zmm6, %zmm12
	vandpd	%zmm17, %zmm7, %zmm13
	vandpd	%zmm17, %zmm9, %zmm15
	vandpd	%zmm17, %zmm8, %zmm14
	vandpd	%zmm17, %zmm10, %zmm16
	vandpd	%zmm17, %zmm11, %zmm17
	vcmpnlepd	%zmm18, %zmm12, %k0
	vcmpnlepd	%zmm18, %zmm13, %k1
	vcmpnlepd	%zmm18, %zmm15, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm14, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm17, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm16, %k1
	korb	%k1, %k0, %k0
	kortestb	%k2, %k0
	jne	.LBB0_160
	vmovupd	%zmm6, 186240(%rbx)
	vmovupd	%zmm7, 186304(%rbx)
	vmovupd	%zmm8, 186368(%rbx)
	vmovupd	%zmm9, 186432(%rbx)
	vmovupd	%zmm10, 186496(%rbx)
	xorl	%eax, %eax
	vmovupd	%zmm11, 186560(%rbx)
	.p2align	4
.LBB0_147:
	vmovups	205440(%rbx,%rax), %zmm0
	vmovupd	205504(%rbx,%rax), %zmm1
	vmovupd	205568(%rbx,%rax), %zmm2
	vmovupd	205632(%rbx,%rax), %zmm3
	vmovups	%zmm0, 186624(%rbx,%rax)
	vmovupd	%zmm1, 186688(%rbx,%rax)
	vmovupd	%zmm2, 186752(%rbx,%rax)
	vmovupd	%zmm3, 186816(%rbx,%rax)
	vmovups	205696(%rbx,%rax), %zmm0
	vmovups	%zmm0, 186880(%rbx,%rax)
	vmovupd	205760(%rbx,%rax), %zmm0
	vmovupd	%zmm0, 186944(%rbx,%rax)
	addq	$384, %rax
	cmpq	$18432, %rax
	jne	.LBB0_147
	vmovapd	704(%rsp), %zmm6
	vmovsd	176(%rsp), %xmm1
	incq	243528(%rbx)
	cmpb	$0, 14(%rsp)
	je	.LBB0_158
	jmp	.LBB0_169
	.p2align	4
.LBB0_149:
	vmovsd	226608(%rbx), %xmm0
	vmovsd	225824(%rbx), %xmm1
	vmovsd	224256(%rbx), %xmm2
	vmovsd	227392(%rbx), %xmm3
	vmovsd	230528(%rbx), %xmm4
	vmovsd	233664(%rbx), %xmm5
	vmovsd	236800(%rbx), %xmm6
	vmovsd	239936(%rbx), %xmm7
	vmovhpd	227000(%rbx), %xmm0, %xmm0
	vmovhpd	226216(%rbx), %xmm1, %xmm1
	vmovhpd	224648(%rbx), %xmm2, %xmm2
	vmovhpd	227784(%rbx), %xmm3, %xmm3
	vmovhpd	230920(%rbx), %xmm4, %xmm4
	vmovhpd	234056(%rbx), %xmm5, %xmm5
	vmovhpd	237192(%rbx), %xmm6, %xmm6
	vmovhpd	240328(%rbx), %xmm7, %xmm7
	vinsertf128	$1, %xmm0, %ymm1, %ymm0
	vmovsd	225040(%rbx), %xmm1
	vmovhpd	225432(%rbx), %xmm1, %xmm1
	vinsertf128	$1, %xmm1, %ymm2, %ymm1
	vmovsd	228960(%rbx), %xmm2
	vmovhpd	229352(%rbx), %xmm2, %xmm2
	vinsertf64x4	$1, %ymm0, %zmm1, %zmm0
	vmovsd	229744(%rbx), %xmm1
	vmovhpd	230136(%rbx), %xmm1, %xmm1
	vcmpnlepd	%zmm18, %zmm0, %k1
	vinsertf128	$1, %xmm1, %ymm2, %ymm1
	vmovsd	228176(%rbx), %xmm2
	vmovhpd	228568(%rbx), %xmm2, %xmm2
	vinsertf128	$1, %xmm2, %ymm3, %ymm2
	vmovsd	232096(%rbx), %xmm3
	vmovhpd	232488(%rbx), %xmm3, %xmm3
	vinsertf64x4	$1, %ymm1, %zmm2, %zmm1
	vmovsd	232880(%rbx), %xmm2
	vmovhpd	233272(%rbx), %xmm2, %xmm2
	vcmpnlepd	%zmm18, %zmm1, %k2
	vinsertf128	$1, %xmm2, %ymm3, %ymm2
	vmovsd	231312(%rbx), %xmm3
	vmovhpd	231704(%rbx), %xmm3, %xmm3
	vinsertf128	$1, %xmm3, %ymm4, %ymm3
	vmovsd	235232(%rbx), %xmm4
	vmovhpd	235624(%rbx), %xmm4, %xmm4
	vinsertf64x4	$1, %ymm2, %zmm3, %zmm2
	vmovsd	236016(%rbx), %xmm3
	vmovhpd	236408(%rbx), %xmm3, %xmm3
	vinsertf128	$1, %xmm3, %ymm4, %ymm3
	vmovsd	234448(%rbx), %xmm4
	vmovhpd	234840(%rbx), %xmm4, %xmm4
	vinsertf128	$1, %xmm4, %ymm5, %ymm4
	vmovsd	238368(%rbx), %xmm5
	vmovhpd	238760(%rbx), %xmm5, %xmm5
	vinsertf64x4	$1, %ymm3, %zmm4, %zmm3
	vmovsd	239152(%rbx), %xmm4
	vmovhpd	239544(%rbx), %xmm4, %xmm4
	vcmpnlepd	%zmm18, %zmm3, %k3
	vinsertf128	$1, %xmm4, %ymm5, %ymm4
	vmovsd	237584(%rbx), %xmm5
	vmovhpd	237976(%rbx), %xmm5, %xmm5
	vinsertf128	$1, %xmm5, %ymm6, %ymm5
	vmovsd	241504(%rbx), %xmm6
	vmovhpd	241896(%rbx), %xmm6, %xmm6
	vinsertf64x4	$1, %ymm4, %zmm5, %zmm4
	vmovsd	242288(%rbx), %xmm5
	vmovhpd	242680(%rbx), %xmm5, %xmm5
	vinsertf128	$1, %xmm5, %ymm6, %ymm5
	vmovsd	240720(%rbx), %xmm6
	vmovhpd	241112(%rbx), %xmm6, %xmm6
	vinsertf128	$1, %xmm6, %ymm7, %ymm6
	vinsertf64x4	$1, %ymm5, %zmm6, %zmm5
	vxorpd	%xmm6, %xmm6, %xmm6
	vcmpnlepd	%zmm0, %zmm6, %k0
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm1, %zmm6, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm2, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm2, %zmm6, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm3, %zmm6, %k2
	korb	%k3, %k2, %k2
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm4, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm4, %zmm6, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm5, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm5, %zmm6, %k1
	korb	%k2, %k1, %k1
	kortestb	%k1, %k0
	jne	.LBB0_165
	vmovupd	223872(%rbx), %zmm6
	vmovapd	704(%rsp), %zmm17
	vmovupd	223936(%rbx), %zmm7
	vmovupd	224000(%rbx), %zmm8
	vmovupd	224064(%rbx), %zmm9
	vmovupd	224128(%rbx), %zmm10
	vmovupd	224192(%rbx), %zmm11
	vandpd	%zmm17, %zmm6, %zmm12
	vandpd	%zmm17, %zmm7, %zmm13
	vandpd	%zmm17, %zmm9, %zmm15
	vandpd	%zmm17, %zmm8, %zmm14
	vandpd	%zmm17, %zmm10, %zmm16
	vandpd	%zmm17, %zmm11, %zmm17
	vcmpnlepd	%zmm18, %zmm12, %k0
	vcmpnlepd	%zmm18, %zmm13, %k1
	vcmpnlepd	%zmm18, %zmm15, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm14, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm17, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm16, %k1
	korb	%k1, %k0, %k0
	kortestb	%k2, %k0
	jne	.LBB0_165
	movl	$224576, %eax
	vmovupd	%zmm6, 186240(%rbx)
	vmovupd	%zmm7, 186304(%rbx)
	vmovupd	%zmm8, 186368(%rbx)
	vmovupd	%zmm9, 186432(%rbx)
	vmovupd	%zmm10, 186496(%rbx)
	vmovupd	%zmm11, 186560(%rbx)
	.p2align	4
.LBB0_152:
	vmovups	-320(%rbx,%rax), %zmm0
	vmovupd	-256(%rbx,%rax), %zmm1
	vmovupd	-192(%rbx,%rax), %zmm2
	vmovupd	-128(%rbx,%rax), %zmm3
	vmovups	%zmm0, -37952(%rbx,%rax)
	vmovupd	%zmm1, -37888(%rbx,%rax)
	vmovupd	%zmm2, -37824(%rbx,%rax)
	vmovupd	%zmm3, -37760(%rbx,%rax)
	vmovups	-64(%rbx,%rax), %zmm0
	vmovups	%zmm0, -37696(%rbx,%rax)
	vmovupd	(%rbx,%rax), %zmm0
	vmovupd	%zmm0, -37632(%rbx,%rax)
	addq	$384, %rax
	cmpq	$243008, %rax
	jne	.LBB0_152
	vcvtsi2sdq	184832(%rbx), %xmm31, %xmm0
	movq	$0, 696(%rsp)
	movq	$0, 688(%rsp)
	movabsq	$.LCPI0_22, %rax
	vaddsd	243584(%rbx), %xmm0, %xmm0
	vmovsd	%xmm0, 243584(%rbx)
	vmovsd	243592(%rbx), %xmm0
	vmovsd	243608(%rbx), %xmm1
	vaddsd	243072(%rbx), %xmm0, %xmm0
	vmovsd	%xmm0, 243592(%rbx)
	vmulsd	243136(%rbx), %xmm1, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243144(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243152(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243160(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243168(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243176(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243184(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243192(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243200(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243208(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243216(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243224(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243232(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243240(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243248(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243256(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243264(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243272(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243280(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243288(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243296(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243304(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243312(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243320(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243328(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243336(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243344(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243352(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243360(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243368(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243376(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243384(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243392(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243400(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243408(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243416(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243424(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243432(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243440(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243448(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243456(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243464(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243472(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243480(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243488(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243496(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243504(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vmulsd	243512(%rbx), %xmm0, %xmm0
	vminsd	%xmm1, %xmm0, %xmm1
	vucomisd	(%rax), %xmm1
	jbe	.LBB0_156
	movabsq	$.LCPI0_23, %rax
	vmovsd	(%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jbe	.LBB0_156
	vmovsd	%xmm0, 243608(%rbx)
	jmp	.LBB0_157
.LBB0_156:
	subq	$8, %rsp
	movq	352(%rsp), %rdx
	movq	360(%rsp), %r8
	leaq	696(%rsp), %rsi
	movl	$1, %r9d
	leaq	704(%rsp), %rdi
	movq	%rbx, %rcx
	pushq	%rbx
	pushq	$48
	pushq	$48
	movabsq	$_ZN4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29, %rax
	vzeroupper
	callq	*%rax
	vmovapd	864(%rsp), %zmm18
	movq	128(%rsp), %rsi
	movq	56(%rbp), %rdx
	addq	$32, %rsp
.LBB0_157:
	vmovapd	704(%rsp), %zmm6
	vmovsd	176(%rsp), %xmm1
	movq	$0, 243520(%rbx)
	incq	243528(%rbx)
.LBB0_158:
	movq	496(%rsp), %rax
	addq	304(%rsp), %rsi
	movq	%rax, %r14
	cmpq	%rax, 48(%rbp)
	jne	.LBB0_2
	jmp	.LBB0_159
.LBB0_170:
	movb	$1, 14(%rsp)
	jmp	.LBB0_40
.LBB0_159:
	movq	$-1, %r14
	jmp	.LBB0_169
.LBB0_160:
	vmovapd	704(%rsp), %zmm6
	vandpd	%zmm6, %zmm0, %zmm0
	vandpd	%zmm6, %zmm1, %zmm1
	vandpd	%zmm6, %zmm3, %zmm3
	vandpd	%zmm6, %zmm2, %zmm2
	vandpd	%zmm6, %zmm4, %zmm4
	vandpd	%zmm6, %zmm5, %zmm5
	vcmpnlepd	%zmm18, %zmm0, %k0
	vcmpnlepd	%zmm18, %zmm1, %k1
	vcmpnlepd	%zmm18, %zmm3, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm2, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm5, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm4, %k1
	korb	%k1, %k0, %k0
	kortestb	%k2, %k0
	jne	.LBB0_167
	vandpd	205056(%rbx), %zmm6, %zmm0
	vandpd	205120(%rbx), %zmm6, %zmm1
	vandpd	205248(%rbx), %zmm6, %zmm3
	vandpd	205184(%rbx), %zmm6, %zmm2
	vandpd	205312(%rbx), %zmm6, %zmm4
	vandpd	205376(%rbx), %zmm6, %zmm5
	jmp	.LBB0_162
.LBB0_164:
	movl	$1, %eax
	jmp	.LBB0_168
.LBB0_165:
	vmovapd	704(%rsp), %zmm6
	vandpd	%zmm6, %zmm0, %zmm0
	vandpd	%zmm6, %zmm1, %zmm1
	vandpd	%zmm6, %zmm3, %zmm3
	vandpd	%zmm6, %zmm2, %zmm2
	vandpd	%zmm6, %zmm4, %zmm4
	vandpd	%zmm6, %zmm5, %zmm5
	vcmpnlepd	%zmm18, %zmm0, %k0
	vcmpnlepd	%zmm18, %zmm1, %k1
	vcmpnlepd	%zmm18, %zmm3, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm2, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm5, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm4, %k1
	korb	%k1, %k0, %k0
	kortestb	%k2, %k0
	jne	.LBB0_167
	vandpd	223872(%rbx), %zmm6, %zmm0
	vandpd	223936(%rbx), %zmm6, %zmm1
	vandpd	224064(%rbx), %zmm6, %zmm3
	vandpd	224000(%rbx), %zmm6, %zmm2
	vandpd	224128(%rbx), %zmm6, %zmm4
	vandpd	224192(%rbx), %zmm6, %zmm5
.LBB0_162:
	vcmpnlepd	%zmm18, %zmm0, %k0
	vcmpnlepd	%zmm18, %zmm1, %k1
	vcmpnlepd	%zmm18, %zmm3, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm2, %k1
	korb	%k2, %k1, %k1
	vcmpnlepd	%zmm18, %zmm5, %k2
	korb	%k1, %k0, %k0
	vcmpnlepd	%zmm18, %zmm4, %k1
	korb	%k1, %k0, %k0
	kortestb	%k2, %k0
	je	.LBB0_163
.LBB0_167:
	movl	$3, %eax
.LBB0_168:
	movq	%rax, 243536(%rbx)
	movq	$-1, 243520(%rbx)
.LBB0_169:
	movq	376(%rsp), %rax
	movq	%r14, (%rax)
	xorl	%eax, %eax
	leaq	-40(%rbp), %rsp
	popq	%rbx
	popq	%r12
	popq	%r13
	popq	%r14
	popq	%r15
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	vzeroupper
	retq
.LBB0_163:
	.cfi_def_cfa %rbp, 16
	movl	$2, %eax
	jmp	.LBB0_168
.Lfunc_end0:
	.size	_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE, .Lfunc_end0-_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE
	.cfi_endproc

	.globl	_ZN7cpython5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE
	.p2align	4
	.type	_ZN7cpython5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE,@function
_ZN7cpython5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%r12
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	subq	$168, %rsp
	.cfi_def_cfa_offset 208
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rsi, %rdi
	movabsq	$.const.compiled_loop, %rsi
	movabsq	$PyArg_UnpackTuple, %r10
	leaq	88(%rsp), %r8
	leaq	80(%rsp), %r9
	movl	$2, %edx
	movl	$2, %ecx
	xorl	%eax, %eax
	callq	*%r10
	testl	%eax, %eax
	je	.LBB1_1
	movabsq	$_ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE, %rax
	cmpq	$0, (%rax)
	je	.LBB1_4
	movq	88(%rsp), %rbx
	movabsq	$.const._address, %rsi
	movabsq	$PyObject_GetAttrString, %rax
	movq	%rbx, %rdi
	callq	*%rax
	movq	%rax, %r15
	movabsq	$PyLong_AsVoidPtr, %rax
	movq	%r15, %rdi
	callq	*%rax
	movabsq	$Py_DecRef, %r12
	movq	%r15, %rdi
	movq	%rax, %r14
	callq	*%r12
	movabsq	$NRT_meminfo_new_from_pyobject, %rax
	movq	%r14, %rdi
	movq	%rbx, %rsi
	callq	*%rax
	movq	80(%rsp), %rdi
	movq	%rax, %rbx
	movabsq	$NRT_adapt_ndarray_from_python, %rax
	leaq	96(%rsp), %rsi
	vxorps	%xmm0, %xmm0, %xmm0
	vmovups	%zmm0, 96(%rsp)
	movq	$0, 160(%rsp)
	vzeroupper
	callq	*%rax
	testl	%eax, %eax
	jne	.LBB1_7
	cmpq	$8, 120(%rsp)
	jne	.LBB1_7
	vmovaps	128(%rsp), %xmm0
	movq	144(%rsp), %rax
	movq	96(%rsp), %r15
	leaq	72(%rsp), %rdi
	movq	$0, 72(%rsp)
	movq	%r14, %rdx
	movq	%rax, 40(%rsp)
	movabsq	$_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE, %rax
	vmovups	%xmm0, 24(%rsp)
	callq	*%rax
	movq	72(%rsp), %r14
	movabsq	$NRT_decref, %r12
	movq	%rbx, %rdi
	callq	*%r12
	movq	%r15, %rdi
	callq	*%r12
	movabsq	$PyLong_FromLongLong, %rax
	movq	%r14, %rdi
	callq	*%rax
.LBB1_2:
	addq	$168, %rsp
	.cfi_def_cfa_offset 40
	popq	%rbx
	.cfi_def_cfa_offset 32
	popq	%r12
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	retq
.LBB1_4:
	.cfi_def_cfa_offset 208
	movabsq	$PyExc_RuntimeError, %rdi
	movabsq	$".const.missing Environment: _ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE", %rsi
	movabsq	$PyErr_SetString, %rax
	callq	*%rax
	jmp	.LBB1_1
.LBB1_7:
	movabsq	$PyExc_TypeError, %rdi
	movabsq	$".const.can't unbox array from PyObject into native value.  The object maybe of a different type", %rsi
	movabsq	$PyErr_SetString, %rax
	callq	*%rax
	movabsq	$NRT_decref, %rax
	movq	%rbx, %rdi
	callq	*%rax
.LBB1_1:
	xorl	%eax, %eax
	jmp	.LBB1_2
.Lfunc_end1:
	.size	_ZN7cpython5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE, .Lfunc_end1-_ZN7cpython5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE
	.cfi_endproc

	.globl	cfunc._ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE
	.p2align	4
	.type	cfunc._ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE,@function
cfunc._ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE:
	.cfi_startproc
	subq	$72, %rsp
	.cfi_def_cfa_offset 80
	vmovups	88(%rsp), %xmm0
	movq	104(%rsp), %rax
	movq	%rdi, %rdx
	leaq	64(%rsp), %rdi
	movq	$0, 64(%rsp)
	movq	%rax, 40(%rsp)
	movabsq	$_ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE, %rax
	vmovups	%xmm0, 24(%rsp)
	callq	*%rax
	movq	64(%rsp), %rax
	addq	$72, %rsp
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end2:
	.size	cfunc._ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE, .Lfunc_end2-cfunc._ZN5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE
	.cfi_endproc

	.section	.rodata.cst8,"aM",@progbits,8
	.p2align	3, 0x0
.LCPI3_0:
	.quad	0x7fffffffffffffff
.LCPI3_1:
	.quad	0x7fefffffffffffff
.LCPI3_2:
	.quad	0x3ff0000000000000
	.section	.rodata,"a",@progbits
	.p2align	6, 0x0
.LCPI3_3:
	.quad	0
	.quad	1
	.quad	8
	.quad	9
	.quad	4
	.quad	5
	.quad	12
	.quad	13
.LCPI3_4:
	.quad	2
	.quad	3
	.quad	10
	.quad	11
	.quad	6
	.quad	7
	.quad	14
	.quad	15
	.section	.ltext,"axl",@progbits
	.weak	_ZN4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986
	.p2align	4
	.type	_ZN4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@function
_ZN4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986:
	.cfi_startproc
	vmovsd	184896(%rdx), %xmm0
	movabsq	$.LCPI3_0, %rcx
	movabsq	$.LCPI3_1, %rsi
	movl	$2, %eax
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184904(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184912(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184920(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184928(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184936(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184944(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184952(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184960(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184968(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184976(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184984(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	184992(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185000(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185008(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185016(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185024(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185032(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185040(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185048(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185056(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185064(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185072(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185080(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185088(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185096(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185104(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185112(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185120(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185128(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185136(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185144(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185152(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185160(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185168(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185176(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185184(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185192(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185200(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185208(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185216(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185224(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185232(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185240(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185248(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185256(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185264(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	vmovsd	185272(%rdx), %xmm0
	vandpd	(%rcx){1to2}, %xmm0, %xmm0
	vucomisd	(%rsi), %xmm0
	ja	.LBB3_112
	movq	73792(%rdx), %rax
	movabsq	$.LCPI3_2, %rcx
	xorl	%esi, %esi
	vxorpd	%xmm0, %xmm0, %xmm0
	movq	%rax, 184840(%rdx)
	leaq	184448(%rdx), %rax
	movq	$0, 184832(%rdx)
	jmp	.LBB3_49
.LBB3_69:
	addq	$4, %rsi
	cmpq	$48, %rsi
	je	.LBB3_70
.LBB3_49:
	vmovsd	448(%rax,%rsi,8), %xmm1
	vucomisd	%xmm1, %xmm1
	jp	.LBB3_51
	incq	184832(%rdx)
.LBB3_52:
	vucomisd	%xmm1, %xmm1
	setnp	%r8b
	vucomisd	(%rax,%rsi,8), %xmm0
	setp	%r9b
	setne	%r10b
	orb	%r9b, %r10b
	cmpb	%r10b, %r8b
	je	.LBB3_54
	vcmpordsd	%xmm1, %xmm1, %k1
	vmovsd	(%rcx), %xmm1 {%k1} {z}
	vmovsd	%xmm1, 184448(%rdx,%rsi,8)
	movq	$1, 73816(%rdx)
.LBB3_54:
	vmovsd	456(%rax,%rsi,8), %xmm1
	vucomisd	%xmm1, %xmm1
	jp	.LBB3_55
	incq	184832(%rdx)
.LBB3_57:
	vucomisd	%xmm1, %xmm1
	setnp	%r8b
	vucomisd	8(%rax,%rsi,8), %xmm0
	setp	%r9b
	setne	%r10b
	orb	%r9b, %r10b
	cmpb	%r10b, %r8b
	je	.LBB3_59
	vcmpordsd	%xmm1, %xmm1, %k1
	vmovsd	(%rcx), %xmm1 {%k1} {z}
	vmovsd	%xmm1, 184456(%rdx,%rsi,8)
	movq	$1, 73816(%rdx)
.LBB3_59:
	vmovsd	464(%rax,%rsi,8), %xmm1
	vucomisd	%xmm1, %xmm1
	jp	.LBB3_60
	incq	184832(%rdx)
.LBB3_62:
	vucomisd	%xmm1, %xmm1
	setnp	%r8b
	vucomisd	16(%rax,%rsi,8), %xmm0
	setp	%r9b
	setne	%r10b
	orb	%r9b, %r10b
	cmpb	%r10b, %r8b
	je	.LBB3_64
	vcmpordsd	%xmm1, %xmm1, %k1
	vmovsd	(%rcx), %xmm1 {%k1} {z}
	vmovsd	%xmm1, 184464(%rdx,%rsi,8)
	movq	$1, 73816(%rdx)
.LBB3_64:
	vmovsd	472(%rax,%rsi,8), %xmm1
	vucomisd	%xmm1, %xmm1
	jp	.LBB3_65
	incq	184832(%rdx)
.LBB3_67:
	vucomisd	%xmm1, %xmm1
	setnp	%r8b
	vucomisd	24(%rax,%rsi,8), %xmm0
	setp	%r9b
	setne	%r10b
	orb	%r9b, %r10b
	cmpb	%r10b, %r8b
	je	.LBB3_69
	vcmpordsd	%xmm1, %xmm1, %k1
	vmovsd	(%rcx), %xmm1 {%k1} {z}
	vmovsd	%xmm1, 184472(%rdx,%rsi,8)
	movq	$1, 73816(%rdx)
	jmp	.LBB3_69
.LBB3_51:
	movq	$0, 448(%rax,%rsi,8)
	movq	$0, 1344(%rax,%rsi,8)
	jmp	.LBB3_52
.LBB3_55:
	movq	$0, 456(%rax,%rsi,8)
	movq	$0, 1352(%rax,%rsi,8)
	jmp	.LBB3_57
.LBB3_60:
	movq	$0, 464(%rax,%rsi,8)
	movq	$0, 1360(%rax,%rsi,8)
	jmp	.LBB3_62
.LBB3_65:
	movq	$0, 472(%rax,%rsi,8)
	movq	$0, 1368(%rax,%rsi,8)
	jmp	.LBB3_67
.LBB3_70:
	cmpq	$0, 73816(%rdx)
	je	.LBB3_111
	cmpq	$0, 184832(%rdx)
	je	.LBB3_111
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%rbx
	.cfi_def_cfa_offset 32
	.cfi_offset %rbx, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	leaq	130624(%rdx), %rsi
	xorl	%r8d, %r8d
.LBB3_73:
	vbroadcastsd	184448(%rdx,%r8,8), %zmm0
	vmulpd	-93696(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1472(%rsi)
	vmulpd	-93632(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1408(%rsi)
	vmulpd	-93568(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1344(%rsi)
	vmulpd	-93504(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1280(%rsi)
	vmulpd	-93440(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1216(%rsi)
	vmulpd	-93376(%rsi), %zmm0, %zmm0
	vmovupd	%zmm0, -1152(%rsi)
	vbroadcastsd	184456(%rdx,%r8,8), %zmm0
	vmulpd	-93312(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1088(%rsi)
	vmulpd	-93248(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -1024(%rsi)
	vmulpd	-93184(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -960(%rsi)
	vmulpd	-93120(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -896(%rsi)
	vmulpd	-93056(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -832(%rsi)
	vmulpd	-92992(%rsi), %zmm0, %zmm0
	vmovupd	%zmm0, -768(%rsi)
	vbroadcastsd	184464(%rdx,%r8,8), %zmm0
	vmulpd	-92928(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -704(%rsi)
	vmulpd	-92864(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -640(%rsi)
	vmulpd	-92800(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -576(%rsi)
	vmulpd	-92736(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -512(%rsi)
	vmulpd	-92672(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -448(%rsi)
	vmulpd	-92608(%rsi), %zmm0, %zmm0
	vmovupd	%zmm0, -384(%rsi)
	vbroadcastsd	184472(%rdx,%r8,8), %zmm0
	addq	$4, %r8
	vmulpd	-92544(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -320(%rsi)
	vmulpd	-92480(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -256(%rsi)
	vmulpd	-92416(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -192(%rsi)
	vmulpd	-92352(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -128(%rsi)
	vmulpd	-92288(%rsi), %zmm0, %zmm1
	vmovupd	%zmm1, -64(%rsi)
	vmulpd	-92224(%rsi), %zmm0, %zmm0
	vmovupd	%zmm0, (%rsi)
	addq	$1536, %rsi
	cmpq	$48, %r8
	jne	.LBB3_73
	movabsq	$.LCPI3_3, %r10
	movabsq	$.LCPI3_4, %r11
	leaq	150272(%rdx), %rsi
	leaq	131840(%rdx), %r8
	xorl	%r9d, %r9d
	vmovapd	(%r10), %zmm0
	vmovapd	(%r11), %zmm1
.LBB3_75:
	movq	$-8, %r10
	movq	%rsi, %r11
.LBB3_76:
	vmovupd	-2624(%r8,%r10,8), %zmm2
	vmovupd	-2240(%r8,%r10,8), %zmm3
	vmovupd	-1856(%r8,%r10,8), %zmm4
	vmovupd	-1472(%r8,%r10,8), %zmm5
	vmovupd	-1088(%r8,%r10,8), %zmm6
	vmovupd	-704(%r8,%r10,8), %zmm7
	vmovupd	-320(%r8,%r10,8), %zmm8
	vmovupd	64(%r8,%r10,8), %zmm9
	addq	$8, %r10
	vunpcklpd	%zmm3, %zmm2, %zmm10
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vunpcklpd	%zmm5, %zmm4, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm4
	vunpcklpd	%zmm7, %zmm6, %zmm5
	vunpckhpd	%zmm7, %zmm6, %zmm6
	vunpcklpd	%zmm9, %zmm8, %zmm7
	vunpckhpd	%zmm9, %zmm8, %zmm8
	vmovapd	%zmm10, %zmm9
	vmovapd	%zmm2, %zmm11
	vpermt2pd	%zmm3, %zmm0, %zmm9
	vpermt2pd	%zmm3, %zmm1, %zmm10
	vpermt2pd	%zmm4, %zmm0, %zmm11
	vpermt2pd	%zmm4, %zmm1, %zmm2
	vmovapd	%zmm5, %zmm4
	vpermt2pd	%zmm7, %zmm0, %zmm4
	vpermt2pd	%zmm7, %zmm1, %zmm5
	vmovapd	%zmm6, %zmm7
	vpermt2pd	%zmm8, %zmm0, %zmm7
	vpermt2pd	%zmm8, %zmm1, %zmm6
	vinsertf64x4	$1, %ymm4, %zmm9, %zmm8
	vshuff64x2	$238, %zmm4, %zmm9, %zmm4
	vinsertf64x4	$1, %ymm7, %zmm11, %zmm9
	vshuff64x2	$238, %zmm7, %zmm11, %zmm3
	vinsertf64x4	$1, %ymm5, %zmm10, %zmm7
	vshuff64x2	$238, %zmm5, %zmm10, %zmm5
	vinsertf64x4	$1, %ymm6, %zmm2, %zmm10
	vshuff64x2	$238, %zmm6, %zmm2, %zmm2
	vmovupd	%zmm8, -2688(%r11)
	vmovupd	%zmm9, -2304(%r11)
	vmovupd	%zmm7, -1920(%r11)
	vmovupd	%zmm10, -1536(%r11)
	vmovupd	%zmm4, -1152(%r11)
	vmovupd	%zmm3, -768(%r11)
	vmovupd	%zmm5, -384(%r11)
	vmovupd	%zmm2, (%r11)
	addq	$3072, %r11
	cmpq	$40, %r10
	jb	.LBB3_76
	addq	$64, %rsi
	addq	$3072, %r8
	cmpq	$40, %r9
	leaq	8(%r9), %r9
	jb	.LBB3_75
	cmpq	$48, 184832(%rdx)
	jne	.LBB3_79
	xorl	%eax, %eax
.LBB3_114:
	vmovups	55360(%rdx,%rax), %zmm0
	vmovupd	55424(%rdx,%rax), %zmm1
	vmovupd	55488(%rdx,%rax), %zmm2
	vmovupd	55552(%rdx,%rax), %zmm3
	vmovups	%zmm0, 166016(%rdx,%rax)
	vmovupd	%zmm1, 166080(%rdx,%rax)
	vmovupd	%zmm2, 166144(%rdx,%rax)
	vmovupd	%zmm3, 166208(%rdx,%rax)
	vmovups	55616(%rdx,%rax), %zmm0
	vmovups	%zmm0, 166272(%rdx,%rax)
	vmovupd	55680(%rdx,%rax), %zmm0
	vmovupd	%zmm0, 166336(%rdx,%rax)
	addq	$384, %rax
	cmpq	$18432, %rax
	jne	.LBB3_114
.LBB3_84:
	movq	$0, 411072(%rdx)
	xorl	%eax, %eax
	vxorpd	%xmm0, %xmm0, %xmm0
	popq	%rbx
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	.cfi_restore %rbx
	.cfi_restore %r14
	.cfi_restore %r15
	jmp	.LBB3_85
.LBB3_109:
	addq	$4704, %rax
	cmpq	$18816, %rax
	je	.LBB3_110
.LBB3_85:
	vmovsd	166016(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_87
	jp	.LBB3_87
	movq	$1, 411072(%rdx)
.LBB3_87:
	vmovsd	166408(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_89
	jp	.LBB3_89
	movq	$1, 411072(%rdx)
.LBB3_89:
	vmovsd	166800(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_91
	jp	.LBB3_91
	movq	$1, 411072(%rdx)
.LBB3_91:
	vmovsd	167192(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_93
	jp	.LBB3_93
	movq	$1, 411072(%rdx)
.LBB3_93:
	vmovsd	167584(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_95
	jp	.LBB3_95
	movq	$1, 411072(%rdx)
.LBB3_95:
	vmovsd	167976(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_97
	jp	.LBB3_97
	movq	$1, 411072(%rdx)
.LBB3_97:
	vmovsd	168368(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_99
	jp	.LBB3_99
	movq	$1, 411072(%rdx)
.LBB3_99:
	vmovsd	168760(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_101
	jp	.LBB3_101
	movq	$1, 411072(%rdx)
.LBB3_101:
	vmovsd	169152(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_103
	jp	.LBB3_103
	movq	$1, 411072(%rdx)
.LBB3_103:
	vmovsd	169544(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_105
	jp	.LBB3_105
	movq	$1, 411072(%rdx)
.LBB3_105:
	vmovsd	169936(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_107
	jp	.LBB3_107
	movq	$1, 411072(%rdx)
.LBB3_107:
	vmovsd	170328(%rdx,%rax), %xmm1
	vucomisd	%xmm0, %xmm1
	jne	.LBB3_109
	jp	.LBB3_109
	movq	$1, 411072(%rdx)
	jmp	.LBB3_109
.LBB3_110:
	movq	$0, 73816(%rdx)
.LBB3_111:
	xorl	%eax, %eax
.LBB3_112:
	movq	%rax, (%rdi)
	xorl	%eax, %eax
	vzeroupper
	retq
.LBB3_79:
	.cfi_def_cfa_offset 32
	.cfi_offset %rbx, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	vmovsd	(%rcx), %xmm0
	leaq	166016(%rdx), %rsi
	leaq	73792(%rdx), %r9
	leaq	55360(%rdx), %r8
	movl	$1, %ebx
	movl	$47, %r10d
	cmpq	%r9, %rsi
	setb	%r9b
	cmpq	%rax, %r8
	setb	%r8b
	xorl	%r11d, %r11d
	andb	%r9b, %r8b
	leaq	166104(%rdx), %r9
	jmp	.LBB3_80
.LBB3_115:
	movq	%r11, %rcx
	shlq	$7, %rcx
	vbroadcastsd	184448(%rdx,%r11,8), %zmm1
	leaq	(%rcx,%rcx,2), %rcx
	vmulpd	55360(%rdx,%rcx), %zmm1, %zmm2
	vmulpd	55424(%rdx,%rcx), %zmm1, %zmm3
	vmulpd	184448(%rdx), %zmm2, %zmm2
	vmulpd	184512(%rdx), %zmm3, %zmm3
	vmovupd	%zmm2, 166016(%rdx,%rcx)
	vmovupd	%zmm3, 166080(%rdx,%rcx)
	vmulpd	55488(%rdx,%rcx), %zmm1, %zmm2
	vmulpd	55552(%rdx,%rcx), %zmm1, %zmm3
	vmulpd	184576(%rdx), %zmm2, %zmm2
	vmulpd	184640(%rdx), %zmm3, %zmm3
	vmovupd	%zmm2, 166144(%rdx,%rcx)
	vmovupd	%zmm3, 166208(%rdx,%rcx)
	vmulpd	55616(%rdx,%rcx), %zmm1, %zmm2
	vmulpd	55680(%rdx,%rcx), %zmm1, %zmm1
	vmulpd	184704(%rdx), %zmm2, %zmm2
	vmulpd	184768(%rdx), %zmm1, %zmm1
	vmovupd	%zmm2, 166272(%rdx,%rcx)
	vmovupd	%zmm1, 166336(%rdx,%rcx)
.LBB3_83:
	imulq	$392, %r11, %rcx
	vsubsd	(%rax,%r11,8), %xmm0, %xmm1
	xorl	%r14d, %r14d
	testq	%r10, %r10
	movq	%rbx, %r11
	movq	%r10, %r15
	setne	%r14b
	addq	$384, %r9
	addq	%r14, %rbx
	subq	%r14, %r15
	vaddsd	(%rsi,%rcx), %xmm1, %xmm1
	vmovsd	%xmm1, (%rsi,%rcx)
	testq	%r10, %r10
	movq	%r15, %r10
	je	.LBB3_84
.LBB3_80:
	testb	%r8b, %r8b
	je	.LBB3_115
	xorl	%ecx, %ecx
.LBB3_82:
	vmovsd	-110744(%r9,%rcx,8), %xmm1
	vmovsd	-110736(%r9,%rcx,8), %xmm2
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184448(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -88(%r9,%rcx,8)
	vmulsd	184448(%rdx,%r11,8), %xmm2, %xmm1
	vmulsd	184456(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -80(%r9,%rcx,8)
	vmovsd	-110728(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184464(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -72(%r9,%rcx,8)
	vmovsd	-110720(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184472(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -64(%r9,%rcx,8)
	vmovsd	-110712(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184480(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -56(%r9,%rcx,8)
	vmovsd	-110704(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184488(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -48(%r9,%rcx,8)
	vmovsd	-110696(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184496(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -40(%r9,%rcx,8)
	vmovsd	-110688(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184504(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -32(%r9,%rcx,8)
	vmovsd	-110680(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184512(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -24(%r9,%rcx,8)
	vmovsd	-110672(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184520(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -16(%r9,%rcx,8)
	vmovsd	-110664(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184528(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, -8(%r9,%rcx,8)
	vmovsd	-110656(%r9,%rcx,8), %xmm1
	vmulsd	184448(%rdx,%r11,8), %xmm1, %xmm1
	vmulsd	184536(%rdx,%rcx,8), %xmm1, %xmm1
	vmovsd	%xmm1, (%r9,%rcx,8)
	addq	$12, %rcx
	cmpq	$48, %rcx
	jne	.LBB3_82
	jmp	.LBB3_83
.Lfunc_end3:
	.size	_ZN4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986, .Lfunc_end3-_ZN4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986
	.cfi_endproc

	.section	.rodata.cst8,"aM",@progbits,8
	.p2align	3, 0x0
.LCPI4_0:
	.quad	0x0350000000000000
.LCPI4_1:
	.quad	0x7cafffffffffffff
	.section	.ltext,"axl",@progbits
	.weak	_ZN4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29
	.type	_ZN4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29,@function
_ZN4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	pushq	%r15
	.cfi_def_cfa_offset 24
	pushq	%r14
	.cfi_def_cfa_offset 32
	pushq	%r13
	.cfi_def_cfa_offset 40
	pushq	%r12
	.cfi_def_cfa_offset 48
	pushq	%rbx
	.cfi_def_cfa_offset 56
	subq	$24, %rsp
	.cfi_def_cfa_offset 80
	.cfi_offset %rbx, -56
	.cfi_offset %r12, -48
	.cfi_offset %r13, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	.cfi_offset %rbp, -16
	movq	80(%rsp), %rax
	movq	%rdx, %r14
	movabsq	$.LCPI4_0, %rdx
	movabsq	$log, %rbp
	movq	%r8, %r15
	movq	%rdi, %rbx
	xorl	%r13d, %r13d
	vmovsd	(%rdx), %xmm2
	movq	%rax, %rcx
	sarq	$63, %rcx
	andnq	%rax, %rcx, %r12
	movabsq	$.LCPI4_1, %rcx
	vmovsd	(%rcx), %xmm0
	vmovsd	%xmm2, 8(%rsp)
	vmovsd	%xmm0, 16(%rsp)
.LBB4_1:
	cmpq	%r13, %r12
	je	.LBB4_6
	vmovsd	24(%r14), %xmm0
	vmulsd	(%r15,%r13,8), %xmm0, %xmm1
	vucomisd	%xmm2, %xmm1
	jbe	.LBB4_4
	vmovsd	16(%rsp), %xmm3
	vucomisd	%xmm1, %xmm3
	ja	.LBB4_5
.LBB4_4:
	callq	*%rbp
	vaddsd	16(%r14), %xmm0, %xmm0
	vmovsd	8(%rsp), %xmm2
	vmovsd	%xmm0, 16(%r14)
	vmovsd	(%r15,%r13,8), %xmm1
.LBB4_5:
	vmovsd	%xmm1, 24(%r14)
	incq	%r13
	jmp	.LBB4_1
.LBB4_6:
	vmovsd	24(%r14), %xmm0
	callq	*%rbp
	vaddsd	16(%r14), %xmm0, %xmm0
	movabsq	$4607182418800017408, %rax
	vmovsd	%xmm0, 16(%r14)
	movq	%rax, 24(%r14)
	andq	$0, (%rbx)
	xorl	%eax, %eax
	addq	$24, %rsp
	.cfi_def_cfa_offset 56
	popq	%rbx
	.cfi_def_cfa_offset 48
	popq	%r12
	.cfi_def_cfa_offset 40
	popq	%r13
	.cfi_def_cfa_offset 32
	popq	%r14
	.cfi_def_cfa_offset 24
	popq	%r15
	.cfi_def_cfa_offset 16
	popq	%rbp
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end4:
	.size	_ZN4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29, .Lfunc_end4-_ZN4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29
	.cfi_endproc

	.weak	_ZN4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986
	.type	_ZN4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@function
_ZN4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	pushq	%r15
	.cfi_def_cfa_offset 24
	pushq	%r14
	.cfi_def_cfa_offset 32
	pushq	%r13
	.cfi_def_cfa_offset 40
	pushq	%r12
	.cfi_def_cfa_offset 48
	pushq	%rbx
	.cfi_def_cfa_offset 56
	.cfi_offset %rbx, -56
	.cfi_offset %r12, -48
	.cfi_offset %r13, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	.cfi_offset %rbp, -16
	movq	%rdi, -40(%rsp)
	leaq	354624(%rdx), %rdi
	leaq	355000(%rdx), %r10
	movabsq	$48, %r8
	vxorpd	%xmm0, %xmm0, %xmm0
	vxorps	%xmm1, %xmm1, %xmm1
	xorl	%esi, %esi
.LBB5_1:
	movq	%rsi, %rax
	xorl	%ecx, %ecx
	testq	%r8, %r8
	movl	$0, %r9d
	setg	%sil
	cmovgq	%rax, %r9
	jle	.LBB5_15
	movb	%sil, %cl
	leaq	(%rax,%rcx), %rsi
	subq	%rcx, %r8
	imulq	$392, %rax, %rcx
	vucomisd	391872(%rdx,%rcx), %xmm0
	jbe	.LBB5_1
	movq	%r8, -8(%rsp)
	leaq	298944(%rdx), %r8
	movq	%rcx, -24(%rsp)
	leaq	354240(%rdx), %rcx
	leaq	(%r8,%rax,8), %rax
	movabsq	$48, %r8
.LBB5_5:
	testq	%r8, %r8
	jle	.LBB5_6
	vmovsd	(%rax), %xmm2
	decq	%r8
	addq	$384, %rax
	vmovsd	%xmm2, (%rcx)
	addq	$8, %rcx
	jmp	.LBB5_5
.LBB5_6:
	movq	%r9, -32(%rsp)
	movabsq	$47, %r9
	movabsq	$48, %rax
	movq	%rsi, -16(%rsp)
.LBB5_7:
	xorl	%ecx, %ecx
	testq	%rax, %rax
	setg	%sil
	jle	.LBB5_16
	movb	%sil, %cl
	movabsq	$47, %r13
	leaq	-47(%r9), %rsi
	movq	%r9, %rbp
	leaq	354240(%rdx), %r8
	subq	%rcx, %rbp
	subq	%rcx, %rax
	subq	%r9, %r13
	testq	%rsi, %rsi
	movl	$0, %ecx
	leaq	(%r8,%r9,8), %r14
	leaq	(%rdi,%r9,8), %r8
	cmovgq	%rcx, %r13
	imulq	$384, %r9, %r11
	imulq	$392, %r9, %r15
	leaq	262456(%rdx), %rcx
	xorl	%r9d, %r9d
	addq	%rcx, %r11
	movb	$1, %cl
.LBB5_9:
	imulq	$384, %r9, %r12
	movzbl	%cl, %ecx
	movq	%r9, %rsi
	movl	%ecx, %r9d
	andl	$1, %r9d
	addq	%rsi, %r9
	testb	$1, %cl
	movl	$0, %ecx
	cmovneq	%r12, %rcx
	je	.LBB5_10
	vmovsd	(%r14,%r12), %xmm2
	leaq	(%r10,%r12), %rdi
	xorl	%esi, %esi
.LBB5_12:
	leaq	(%r13,%rsi), %rbx
	testq	%rbx, %rbx
	jle	.LBB5_14
	vmovsd	(%r11,%rsi,8), %xmm3
	vfnmadd231sd	(%rdi,%rsi,8), %xmm3, %xmm2
	decq	%rsi
	jmp	.LBB5_12
.LBB5_14:
	vmovsd	%xmm2, (%r14,%r12)
	vdivsd	262080(%rdx,%r15), %xmm2, %xmm2
	vmovsd	%xmm2, (%r8,%rcx)
	xorl	%ecx, %ecx
	jmp	.LBB5_9
.LBB5_10:
	movq	%rbp, %r9
	leaq	354624(%rdx), %rdi
	jmp	.LBB5_7
.LBB5_16:
	movq	-32(%rsp), %rcx
	leaq	410304(%rdx), %rax
	movq	-16(%rsp), %rsi
	xorl	%r8d, %r8d
	vmovups	%zmm1, 320(%rax)
	vmovups	%zmm1, 256(%rax)
	vmovups	%zmm1, 192(%rax)
	vmovups	%zmm1, 128(%rax)
	vmovups	%zmm1, 64(%rax)
	vmovups	%zmm1, (%rax)
	movabsq	$4607182418800017408, %rax
	movq	%rax, 410304(%rdx,%rcx,8)
	movq	-24(%rsp), %rcx
	leaq	129472(%rdx), %rax
	vmovupd	410304(%rdx), %zmm7
	vmovupd	410368(%rdx), %zmm6
	vmovupd	410432(%rdx), %zmm5
	vmovupd	410496(%rdx), %zmm4
	vmovupd	410560(%rdx), %zmm3
	vmovupd	410624(%rdx), %zmm2
.LBB5_17:
	cmpq	$48, %r8
	je	.LBB5_19
	vbroadcastsd	(%rdi,%r8,8), %zmm8
	incq	%r8
	vfnmadd231pd	-320(%rax), %zmm8, %zmm7
	vfnmadd231pd	-256(%rax), %zmm8, %zmm6
	vfnmadd231pd	-192(%rax), %zmm8, %zmm5
	vfnmadd231pd	-128(%rax), %zmm8, %zmm4
	vfnmadd231pd	-64(%rax), %zmm8, %zmm3
	vfnmadd231pd	(%rax), %zmm8, %zmm2
	addq	$384, %rax
	jmp	.LBB5_17
.LBB5_19:
	vmovupd	%zmm7, 410304(%rdx)
	vmovupd	%zmm6, 410368(%rdx)
	vmovupd	%zmm5, 410432(%rdx)
	vmovupd	%zmm4, 410496(%rdx)
	vmovupd	%zmm3, 410560(%rdx)
	vmovupd	%zmm2, 410624(%rdx)
	vbroadcastsd	%xmm7, %zmm8
	leaq	410312(%rdx), %r8
	xorl	%eax, %eax
	vmulpd	373440(%rdx), %zmm8, %zmm15
	vmulpd	373504(%rdx), %zmm8, %zmm13
	vmulpd	373568(%rdx), %zmm8, %zmm11
	vmulpd	373632(%rdx), %zmm8, %zmm10
	vmulpd	373696(%rdx), %zmm8, %zmm9
	vmulpd	373760(%rdx), %zmm8, %zmm8
.LBB5_20:
	cmpq	$2256, %rax
	je	.LBB5_22
	vbroadcastsd	(%r8), %zmm12
	addq	$8, %r8
	vfmadd231pd	373824(%rdx,%rax,8), %zmm12, %zmm15
	vfmadd231pd	373888(%rdx,%rax,8), %zmm12, %zmm13
	vfmadd231pd	373952(%rdx,%rax,8), %zmm12, %zmm11
	vfmadd231pd	374016(%rdx,%rax,8), %zmm12, %zmm10
	vfmadd231pd	374080(%rdx,%rax,8), %zmm12, %zmm9
	vfmadd231pd	374144(%rdx,%rax,8), %zmm12, %zmm8
	addq	$48, %rax
	jmp	.LBB5_20
.LBB5_22:
	vmovupd	%zmm15, 410688(%rdx)
	vmovupd	%zmm13, 410752(%rdx)
	vmovupd	%zmm11, 410816(%rdx)
	vmovupd	%zmm10, 410880(%rdx)
	vmovupd	%zmm9, 410944(%rdx)
	vmovupd	%zmm8, 411008(%rdx)
	leaq	354632(%rdx), %r8
	xorl	%eax, %eax
	vbroadcastsd	354624(%rdx), %zmm12
	vmulpd	166016(%rdx), %zmm12, %zmm19
	vmulpd	166080(%rdx), %zmm12, %zmm18
	vmulpd	166144(%rdx), %zmm12, %zmm17
	vmulpd	166208(%rdx), %zmm12, %zmm16
	vmulpd	166272(%rdx), %zmm12, %zmm14
	vmulpd	166336(%rdx), %zmm12, %zmm12
.LBB5_23:
	cmpq	$2256, %rax
	je	.LBB5_25
	vbroadcastsd	(%r8), %zmm20
	addq	$8, %r8
	vfmadd231pd	166400(%rdx,%rax,8), %zmm20, %zmm19
	vfmadd231pd	166464(%rdx,%rax,8), %zmm20, %zmm18
	vfmadd231pd	166528(%rdx,%rax,8), %zmm20, %zmm17
	vfmadd231pd	166592(%rdx,%rax,8), %zmm20, %zmm16
	vfmadd231pd	166656(%rdx,%rax,8), %zmm20, %zmm14
	vfmadd231pd	166720(%rdx,%rax,8), %zmm20, %zmm12
	addq	$48, %rax
	jmp	.LBB5_23
.LBB5_25:
	vmulpd	%zmm8, %zmm2, %zmm2
	vmovupd	%zmm19, 354240(%rdx)
	vmovupd	%zmm18, 354304(%rdx)
	vmovupd	%zmm17, 354368(%rdx)
	vmovupd	%zmm16, 354432(%rdx)
	vmovupd	%zmm14, 354496(%rdx)
	vmovupd	%zmm12, 354560(%rdx)
	vmulpd	%zmm9, %zmm3, %zmm3
	vmulpd	%zmm10, %zmm4, %zmm4
	vmulpd	%zmm11, %zmm5, %zmm5
	vmulpd	%zmm13, %zmm6, %zmm6
	vmulpd	%zmm7, %zmm15, %zmm7
	movq	-8(%rsp), %r8
	vmulpd	354944(%rdx), %zmm12, %zmm12
	vextractf64x4	$1, %zmm2, %ymm8
	vextractf64x4	$1, %zmm3, %ymm9
	vextractf64x4	$1, %zmm4, %ymm10
	vextractf64x4	$1, %zmm5, %ymm11
	vextractf64x4	$1, %zmm6, %ymm13
	vextractf64x4	$1, %zmm7, %ymm15
	vaddpd	%ymm2, %ymm8, %ymm2
	vaddpd	%ymm3, %ymm9, %ymm3
	vaddpd	%ymm4, %ymm10, %ymm4
	vaddpd	%ymm5, %ymm11, %ymm5
	vaddpd	%ymm6, %ymm13, %ymm6
	vaddpd	%ymm7, %ymm15, %ymm7
	vextractf128	$1, %ymm2, %xmm8
	vextractf128	$1, %ymm3, %xmm9
	vextractf128	$1, %ymm4, %xmm10
	vextractf128	$1, %ymm5, %xmm11
	vextractf128	$1, %ymm6, %xmm13
	vextractf128	$1, %ymm7, %xmm15
	vaddpd	%xmm2, %xmm8, %xmm2
	vmulpd	354624(%rdx), %zmm19, %zmm8
	vaddpd	%xmm3, %xmm9, %xmm3
	vaddpd	%xmm4, %xmm10, %xmm4
	vaddpd	%xmm5, %xmm11, %xmm5
	vaddpd	%xmm6, %xmm13, %xmm6
	vaddpd	%xmm7, %xmm15, %xmm7
	vhaddpd	%xmm7, %xmm7, %xmm7
	vhaddpd	%xmm6, %xmm6, %xmm6
	vhaddpd	%xmm5, %xmm5, %xmm5
	vhaddpd	%xmm4, %xmm4, %xmm4
	vhaddpd	%xmm3, %xmm3, %xmm3
	vhaddpd	%xmm2, %xmm2, %xmm2
	vaddsd	%xmm7, %xmm6, %xmm6
	vextractf64x4	$1, %zmm8, %ymm9
	vaddsd	%xmm6, %xmm5, %xmm5
	vaddpd	%ymm9, %ymm8, %ymm8
	vaddsd	%xmm5, %xmm4, %xmm4
	vextractf128	$1, %ymm8, %xmm9
	vaddsd	%xmm4, %xmm3, %xmm3
	vaddpd	%xmm9, %xmm8, %xmm8
	vmulpd	354688(%rdx), %zmm18, %zmm9
	vaddsd	%xmm3, %xmm2, %xmm2
	vhaddpd	%xmm8, %xmm8, %xmm8
	vextractf64x4	$1, %zmm9, %ymm10
	vaddpd	%ymm10, %ymm9, %ymm9
	vextractf128	$1, %ymm9, %xmm10
	vaddpd	%xmm10, %xmm9, %xmm9
	vmulpd	354752(%rdx), %zmm17, %zmm10
	vhaddpd	%xmm9, %xmm9, %xmm9
	vaddsd	%xmm9, %xmm8, %xmm8
	vextractf64x4	$1, %zmm10, %ymm11
	vaddpd	%ymm11, %ymm10, %ymm10
	vextractf128	$1, %ymm10, %xmm11
	vaddpd	%xmm11, %xmm10, %xmm10
	vmulpd	354816(%rdx), %zmm16, %zmm11
	vhaddpd	%xmm10, %xmm10, %xmm10
	vaddsd	%xmm10, %xmm8, %xmm8
	vextractf64x4	$1, %zmm11, %ymm13
	vaddpd	%ymm13, %ymm11, %ymm11
	vextractf128	$1, %ymm11, %xmm13
	vaddpd	%xmm13, %xmm11, %xmm11
	vmulpd	354880(%rdx), %zmm14, %zmm13
	vhaddpd	%xmm11, %xmm11, %xmm11
	vaddsd	%xmm11, %xmm8, %xmm8
	vextractf64x4	$1, %zmm13, %ymm14
	vaddpd	%ymm14, %ymm13, %ymm13
	vextractf128	$1, %ymm13, %xmm14
	vaddpd	%xmm14, %xmm13, %xmm13
	vextractf64x4	$1, %zmm12, %ymm14
	vaddpd	%ymm14, %ymm12, %ymm12
	vhaddpd	%xmm13, %xmm13, %xmm9
	vextractf128	$1, %ymm12, %xmm14
	vaddpd	%xmm14, %xmm12, %xmm12
	vaddsd	%xmm9, %xmm8, %xmm8
	vhaddpd	%xmm12, %xmm12, %xmm10
	vaddsd	%xmm10, %xmm8, %xmm8
	vaddsd	%xmm2, %xmm8, %xmm2
	vmovsd	%xmm2, 391872(%rdx,%rcx)
	jmp	.LBB5_1
.LBB5_15:
	movq	-40(%rsp), %rax
	andq	$0, (%rax)
	xorl	%eax, %eax
	popq	%rbx
	.cfi_def_cfa_offset 48
	popq	%r12
	.cfi_def_cfa_offset 40
	popq	%r13
	.cfi_def_cfa_offset 32
	popq	%r14
	.cfi_def_cfa_offset 24
	popq	%r15
	.cfi_def_cfa_offset 16
	popq	%rbp
	.cfi_def_cfa_offset 8
	vzeroupper
	retq
.Lfunc_end5:
	.size	_ZN4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986, .Lfunc_end5-_ZN4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986
	.cfi_endproc

	.section	.rodata,"a",@progbits
	.p2align	6, 0x0
.LCPI6_0:
	.quad	0
	.quad	1
	.quad	8
	.quad	9
	.quad	4
	.quad	5
	.quad	12
	.quad	13
.LCPI6_1:
	.quad	2
	.quad	3
	.quad	10
	.quad	11
	.quad	6
	.quad	7
	.quad	14
	.quad	15
	.section	.ltext,"axl",@progbits
	.weak	_ZN4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986
	.p2align	4
	.type	_ZN4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@function
_ZN4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986:
	.cfi_startproc
	cmpq	$0, 73800(%rdx)
	je	.LBB6_7
	xorl	%eax, %eax
	.p2align	4
.LBB6_2:
	vmovups	64(%rdx,%rax), %zmm0
	vmovups	128(%rdx,%rax), %zmm1
	vmovupd	192(%rdx,%rax), %zmm2
	vmovupd	256(%rdx,%rax), %zmm3
	vmovups	%zmm0, 73856(%rdx,%rax)
	vmovups	%zmm1, 73920(%rdx,%rax)
	vmovupd	%zmm2, 73984(%rdx,%rax)
	vmovupd	%zmm3, 74048(%rdx,%rax)
	vmovups	320(%rdx,%rax), %zmm0
	vmovups	%zmm0, 74112(%rdx,%rax)
	vmovups	384(%rdx,%rax), %zmm0
	vmovups	%zmm0, 74176(%rdx,%rax)
	addq	$384, %rax
	cmpq	$18432, %rax
	jne	.LBB6_2
	movabsq	$.LCPI6_0, %r8
	movabsq	$.LCPI6_1, %r9
	leaq	94976(%rdx), %rax
	leaq	76544(%rdx), %rcx
	xorl	%esi, %esi
	vmovapd	(%r8), %zmm0
	vmovapd	(%r9), %zmm1
	.p2align	4
.LBB6_4:
	movq	$-8, %r8
	movq	%rax, %r9
	.p2align	4
.LBB6_5:
	vmovupd	-2624(%rcx,%r8,8), %zmm2
	vmovupd	-2240(%rcx,%r8,8), %zmm3
	vmovupd	-1856(%rcx,%r8,8), %zmm4
	vmovupd	-1472(%rcx,%r8,8), %zmm5
	vmovupd	-1088(%rcx,%r8,8), %zmm6
	vmovupd	-704(%rcx,%r8,8), %zmm7
	vmovupd	-320(%rcx,%r8,8), %zmm8
	vmovupd	64(%rcx,%r8,8), %zmm9
	addq	$8, %r8
	vunpcklpd	%zmm3, %zmm2, %zmm10
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vunpcklpd	%zmm5, %zmm4, %zmm3
	vunpckhpd	%zmm5, %zmm4, %zmm4
	vunpcklpd	%zmm7, %zmm6, %zmm5
	vunpckhpd	%zmm7, %zmm6, %zmm6
	vunpcklpd	%zmm9, %zmm8, %zmm7
	vunpckhpd	%zmm9, %zmm8, %zmm8
	vmovapd	%zmm10, %zmm9
	vmovapd	%zmm2, %zmm11
	vpermt2pd	%zmm3, %zmm0, %zmm9
	vpermt2pd	%zmm3, %zmm1, %zmm10
	vpermt2pd	%zmm4, %zmm0, %zmm11
	vpermt2pd	%zmm4, %zmm1, %zmm2
	vmovapd	%zmm5, %zmm4
	vpermt2pd	%zmm7, %zmm0, %zmm4
	vpermt2pd	%zmm7, %zmm1, %zmm5
	vmovapd	%zmm6, %zmm7
	vpermt2pd	%zmm8, %zmm0, %zmm7
	vpermt2pd	%zmm8, %zmm1, %zmm6
	vinsertf64x4	$1, %ymm4, %zmm9, %zmm8
	vshuff64x2	$238, %zmm4, %zmm9, %zmm4
	vinsertf64x4	$1, %ymm7, %zmm11, %zmm9
	vshuff64x2	$238, %zmm7, %zmm11, %zmm3
	vinsertf64x4	$1, %ymm5, %zmm10, %zmm7
	vshuff64x2	$238, %zmm5, %zmm10, %zmm5
	vinsertf64x4	$1, %ymm6, %zmm2, %zmm10
	vshuff64x2	$238, %zmm6, %zmm2, %zmm2
	vmovupd	%zmm8, -2688(%r9)
	vmovupd	%zmm9, -2304(%r9)
	vmovupd	%zmm7, -1920(%r9)
	vmovupd	%zmm10, -1536(%r9)
	vmovupd	%zmm4, -1152(%r9)
	vmovupd	%zmm3, -768(%r9)
	vmovupd	%zmm5, -384(%r9)
	vmovupd	%zmm2, (%r9)
	addq	$3072, %r9
	cmpq	$40, %r8
	jb	.LBB6_5
	addq	$64, %rax
	addq	$3072, %rcx
	cmpq	$40, %rsi
	leaq	8(%rsi), %rsi
	jb	.LBB6_4
.LBB6_7:
	cmpq	$0, 73808(%rdx)
	leaq	73800(%rdx), %rax
	je	.LBB6_10
	xorl	%ecx, %ecx
	.p2align	4
.LBB6_9:
	vmovups	18496(%rdx,%rcx), %zmm0
	vmovupd	18560(%rdx,%rcx), %zmm1
	vmovupd	18624(%rdx,%rcx), %zmm2
	vmovupd	18688(%rdx,%rcx), %zmm3
	vmovups	%zmm0, 110720(%rdx,%rcx)
	vmovupd	%zmm1, 110784(%rdx,%rcx)
	vmovupd	%zmm2, 110848(%rdx,%rcx)
	vmovupd	%zmm3, 110912(%rdx,%rcx)
	vmovups	18752(%rdx,%rcx), %zmm0
	vmovups	%zmm0, 110976(%rdx,%rcx)
	vmovupd	18816(%rdx,%rcx), %zmm0
	vmovupd	%zmm0, 111040(%rdx,%rcx)
	addq	$384, %rcx
	cmpq	$18432, %rcx
	jne	.LBB6_9
.LBB6_10:
	vxorpd	%xmm0, %xmm0, %xmm0
	vmovupd	%xmm0, (%rax)
	xorl	%eax, %eax
	movq	$0, (%rdi)
	vzeroupper
	retq
.Lfunc_end6:
	.size	_ZN4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986, .Lfunc_end6-_ZN4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986
	.cfi_endproc

	.weak	NRT_decref
	.p2align	4
	.type	NRT_decref,@function
NRT_decref:
	.cfi_startproc
	testq	%rdi, %rdi
	je	.LBB7_2
	#MEMBARRIER
	lock		decq	(%rdi)
	je	.LBB7_3
.LBB7_2:
	retq
.LBB7_3:
	movabsq	$NRT_MemInfo_call_dtor, %rax
	#MEMBARRIER
	jmpq	*%rax
.Lfunc_end7:
	.size	NRT_decref, .Lfunc_end7-NRT_decref
	.cfi_endproc

	.type	.const.compiled_loop,@object
	.section	.lrodata,"al",@progbits
.const.compiled_loop:
	.asciz	"compiled_loop"
	.size	.const.compiled_loop, 14

	.type	_ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE,@object
	.comm	_ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE,8,8
	.type	".const.missing Environment: _ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE",@object
	.p2align	4, 0x0
".const.missing Environment: _ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE":
	.asciz	"missing Environment: _ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE"
	.size	".const.missing Environment: _ZN08NumbaEnv5bench8problems13compiled_loopB4v221B38c8tJTIeFIjxB2IKSgI4CrvQClQZ6FczSBAA_3dE30workspace_1f38a3d499fa387619865ArrayIdLi2E1C7mutable7alignedE", 176

	.type	.const._address,@object
.const._address:
	.asciz	"_address"
	.size	.const._address, 9

	.type	".const.can't unbox array from PyObject into native value.  The object maybe of a different type",@object
	.p2align	4, 0x0
".const.can't unbox array from PyObject into native value.  The object maybe of a different type":
	.asciz	"can't unbox array from PyObject into native value.  The object maybe of a different type"
	.size	".const.can't unbox array from PyObject into native value.  The object maybe of a different type", 89

	.type	_ZN08NumbaEnv4nbkf7kernels6_verbs4stepB4v222B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE30workspace_1f38a3d499fa387619865ArrayIdLi1E1C7mutable7alignedEvv,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels6_verbs4stepB4v222B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE30workspace_1f38a3d499fa387619865ArrayIdLi1E1C7mutable7alignedEvv,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_step16take_and_advanceB4v223B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa387619865ArrayIdLi1E1C7mutable7alignedEvv23Literal_5bint_5d_280_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_step16take_and_advanceB4v223B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa387619865ArrayIdLi1E1C7mutable7alignedEvv23Literal_5bint_5d_280_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_step4takeB3v49B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE57block_28float64_2c_201_2c_200_2c_200_2c_202_2c_20False_29vd,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_step4takeB3v49B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE57block_28float64_2c_201_2c_200_2c_200_2c_202_2c_20False_29vd,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_step4takeB4v224B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE59block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_295ArrayIdLi1E1C7mutable7alignedEd,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_step4takeB4v224B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE59block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_295ArrayIdLi1E1C7mutable7alignedEd,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_step7advanceB4v185B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986bb,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_step7advanceB4v185B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986bb,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_step8_advanceB4v186B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986bb,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_step8_advanceB4v186B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986bb,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_linalg11elementwise10all_finiteB2v6B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE57block_28float64_2c_201_2c_200_2c_200_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_linalg11elementwise10all_finiteB2v6B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE57block_28float64_2c_201_2c_200_2c_200_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_prepare19select_measurementsB4v188B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_prepare13blank_missingB4v189B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_prepare13blank_missingB4v189B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_linalg6jacobi6row_ofB4v190B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE60block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_29x,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_linalg6jacobi6row_ofB4v190B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE60block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_29x,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance11blank_noiseB4v191B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance11blank_noiseB4v191B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf14prepare_sensorB4v192B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf14prepare_sensorB4v192B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_prepare16prepare_dynamicsB4v193B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_prepare16prepare_dynamicsB4v193B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_prepare17_refresh_dynamicsB4v194B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_prepare14_take_discreteB4v195B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_prepare14_take_discreteB4v195B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance12spread_noiseB4v196B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance12spread_noiseB4v196B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_method8_nothingB4v197B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_method8_nothingB4v197B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf7predictB4v198B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce354727struct_91f8f56b5612a8ce3547,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf7predictB4v198B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce354727struct_91f8f56b5612a8ce3547,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_mean9propagateB4v199B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198659block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_mean9propagateB4v199B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198659block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf6updateB4v200B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce354727struct_91f8f56b5612a8ce3547,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf6updateB4v200B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce354727struct_91f8f56b5612a8ce3547,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf11update_meanB4v201B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce354727struct_91f8f56b5612a8ce3547,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf11update_meanB4v201B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce354727struct_91f8f56b5612a8ce3547,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels5_mean8innovateB4v202B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198659block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels5_mean8innovateB4v202B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198659block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf17factor_innovationB4v203B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_4fa29a591baef1e273d360block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf17factor_innovationB4v203B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_4fa29a591baef1e273d360block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf12correct_meanB4v204B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_4fa29a591baef1e273d360block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf12correct_meanB4v204B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_4fa29a591baef1e273d360block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels8_filters2kf23_resum_pinned_variancesB4v205B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_linalg11elementwise4copyB4v206B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE58block_28float64_2c_2048_2c_201_2c_2048_2c_202_2c_20True_2959block_28float64_2c_2048_2c_201_2c_2048_2c_201_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_linalg11elementwise4copyB4v206B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE58block_28float64_2c_2048_2c_201_2c_2048_2c_202_2c_20True_2959block_28float64_2c_2048_2c_201_2c_2048_2c_201_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_linalg12substitution15back_substituteB4v207B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE58block_28float64_2c_2048_2c_201_2c_2048_2c_202_2c_20True_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2958block_28float64_2c_2048_2c_201_2c_2048_2c_202_2c_20True_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_linalg12substitution15back_substituteB4v207B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE58block_28float64_2c_2048_2c_201_2c_2048_2c_202_2c_20True_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_2958block_28float64_2c_2048_2c_201_2c_2048_2c_202_2c_20True_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance5checkB4v208B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce3547,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance5checkB4v208B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa3876198627struct_91f8f56b5612a8ce3547,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance14check_estimateB4v209B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE59block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels6_forms10covariance14check_estimateB4v209B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE59block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2959block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_2960block_28float64_2c_2048_2c_2048_2c_2048_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_linalg11elementwise10all_finiteB4v187B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE59block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_linalg11elementwise10all_finiteB4v187B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE59block_28float64_2c_201_2c_2048_2c_2048_2c_202_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels11_likelihood10accumulateB4v210B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986x,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels11_likelihood10accumulateB4v210B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_1f38a3d499fa38761986x,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels11_likelihood16_take_logarithmsB3v32B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_270c4af52452739c54ab66block_28float64_2c_20None_2c_20None_2c_20None_2c_200_2c_20False_29,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_timing6recordB3v33B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_c631d223bfc83b5c5303xbb,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_timing6recordB3v33B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_c631d223bfc83b5c5303xbb,8,8
	.type	_ZN08NumbaEnv4nbkf7kernels7_timing6_closeB3v34B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_c631d223bfc83b5c5303,@object
	.comm	_ZN08NumbaEnv4nbkf7kernels7_timing6_closeB3v34B82c8tJTAeGIsJ1tmCPA_2f0IdZ8tugOr1ZPz80qKEpNL1Gs1geGEFmW2oOQDEYakDiQB1BgHS2gCAA_3d_3dE27struct_c631d223bfc83b5c5303,8,8
	.section	".note.GNU-stack","",@progbits
